"""Rows, and the tidy tables that they are collected into."""
