from sdpbench.workflow.pipeline import RULES, Pipeline

pipeline = Pipeline("config/config.yaml", workflow)


include: RULES


rule all:
    default_target: True
    input:
        pipeline.targets,
