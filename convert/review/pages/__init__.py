"""The pages that show a run."""

from flask import Blueprint

blueprint = Blueprint("pages", __name__)
