# solve (once a run) -> collect -> report. The Snakefile that includes this defines `pipeline`.
# A row's name is a hash of all that it depends on, so `solve` needs no input files and no parameters.
# `exec` makes each job Snakemake's own child, which ends with it.

PYTHON = pipeline.python
RESULTS = str(pipeline.layout.folder)


onstart:
    pipeline.start()


onsuccess:
    pipeline.finish()


rule solve:
    output:
        str(pipeline.layout.row("{run,[0-9a-f]+}")),
    log:
        str(pipeline.layout.log("{run}")),
    group:
        pipeline.group
    threads: pipeline.cores
    resources:
        mem_mb=pipeline.memory,
        runtime=pipeline.minutes,
        **pipeline.slurm_flags(),
    shell:
        "exec {PYTHON:q} -P -m sdpbench.workflow.jobs solve {RESULTS:q} {wildcards.run}"


rule collect:
    input:
        pipeline.rows,
    output:
        pipeline.layout.tables,
    log:
        str(pipeline.layout.log("collect")),
    localrule: True
    params:
        plan=pipeline.plan.digest(),
    message:
        "Collecting the rows into tidy tables"
    shell:
        "exec {PYTHON:q} -P -m sdpbench.workflow.jobs collect {RESULTS:q} 2> >(tee {log:q} >&2)"


rule report:
    input:
        pipeline.layout.tables,
        pipeline.report_sources(),
    output:
        pipeline.index,
    log:
        str(pipeline.layout.log("report")),
    localrule: True
    params:
        folder=lambda wildcards, output: str(Path(output[0]).parent),
        shift=pipeline.configuration["shift"],
    message:
        "Writing the report"
    shell:
        "exec {PYTHON:q} -P -m sdpbench report {RESULTS:q} {params.folder:q} --shift {params.shift} "
        "> {log:q} 2> >(tee -a {log:q} >&2)"
