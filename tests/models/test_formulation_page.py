"""The formulation and the model reference keep up with the models."""

import re

from models.solving import statements_of

from ltsp_runner.engines.comments import commented
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.problem import shipped
from tools.formulation import DOCS

KINDS = "set", "param", "var", "objective", "constraint"
STATEMENTS = [found for name in ("tactical", "sltsp") for found in statements_of(name, *KINDS)]
RULES = {path.relative_to(shipped.MODELS).as_posix() for path in shipped.MODELS.glob("*/*")}


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def test_the_reference_has_every_declaration_and_check():
    declared = re.findall(
        r"(?:`set|`param|`var|minimize|subject to) (\w+)", page("reference/models")
    )
    bounding = commented((shipped.MODELS / "week_bound.mod").read_text(encoding="utf-8"))
    optional = [s for rule in read_models(None).optional for s in commented(rule.text)]
    assert declared == [s.name for s in (*STATEMENTS, *optional, *bounding) if s.name != "include"]
    assert page("reference/models").count("**Check.**") == len(statements_of("sltsp", "check"))


def test_each_numbered_statement_stands_under_its_number_with_the_papers_equation():
    sections = re.findall(
        r"^### (\(\d+\)).*?\$`.*?<!-- from \S+ (\w+)", page("formulation"), re.M | re.S
    )
    numbered = [
        (s.comment.split()[0].rstrip(","), s.name) for s in STATEMENTS if s.comment[0] == "("
    ]
    assert sections == sorted(numbered, key=lambda pair: pair[0])


def test_the_formulation_names_nothing_that_the_models_lack():
    named = set(re.findall(r"(?<!\$)`([A-Z]\w+|[a-z]+_\w+)`", page("formulation")))
    assert named - {found.name for found in STATEMENTS} == set()


def test_the_formulation_lists_every_included_file():
    included = {name for name in RULES if not name.startswith("optional/")}
    assert set(re.findall(r"`((?:sltsp|tactical)/\w+\.mod)`", page("formulation"))) == included
