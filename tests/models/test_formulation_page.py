"""docs/formulation.md keeps up with the models."""

import re

from models.solving import statements_of

from tools.formulation import DOCS, EQUATIONS, formulation_files

KINDS = "set", "param", "var", "objective", "constraint"
PAGE = (DOCS / "formulation.md").read_text(encoding="utf-8")
STATEMENTS = [found for name in ("tactical", "sltsp") for found in statements_of(name, *KINDS)]


def test_the_page_and_its_picture_are_not_stale():
    for path, content in formulation_files().items():
        assert path.read_text(encoding="utf-8") == content, "run python -m tools.formulation"


def test_the_page_has_every_declaration():
    declared = re.findall(r"(?:`set|`param|`var|minimize|subject to) (\w+)", PAGE)
    assert declared == [s.name for s in STATEMENTS]


def test_each_statement_with_an_equation_number_has_that_equation_beside_it():
    assert {s.name for s in STATEMENTS if re.match(r"\(\d+\)", s.comment)} == set(EQUATIONS)


def test_the_prose_names_nothing_that_the_models_lack():
    prose = PAGE.partition("<!-- generated")[0]
    named = set(re.findall(r"`([A-Z]\w+|[a-z]+_\w+)`", prose))
    assert named - {found.name for found in STATEMENTS} == set()
