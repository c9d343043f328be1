import pytest
from flask import Flask
from jinja2 import FileSystemBytecodeCache


@pytest.fixture(autouse=True)
def _templates_are_compiled_once(tmp_path_factory, monkeypatch):
    """Most tests start an app of their own, and compiling is most of what that costs."""
    cache = FileSystemBytecodeCache(str(tmp_path_factory.getbasetemp()))
    monkeypatch.setattr(Flask, "jinja_options", {"bytecode_cache": cache})
