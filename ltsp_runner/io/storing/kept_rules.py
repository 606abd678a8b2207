"""The rules and edited models that a plan's folder keeps, and holding a schedule to them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ltsp_runner.engines.changes import changes_in, has_own_statements
from ltsp_runner.engines.model_files import RULES, Models, read_models
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.engines.wanted_data import fitted
from ltsp_runner.io.storing.plan_json import read_record
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.reach import outer_reach
from ltsp_runner.problem.routes import routes_in
from ltsp_runner.problem.verdict import Verdict
from ltsp_runner.problem.week import Week

_RULES, _MODELS = "rules", "models"  # folders in a plan's input/
_IN_A_PLAN = ("input", "schedule.csv", "plan.xlsx")
_OF_THE_DRIVER = re.compile(r"(day\d+_step\d+|tactical|tactical_backhauls|tactical_floor)\.dat")


class Modelling(NamedTuple):
    """A folder of edited models and a modeller's rule files, as `--models` and `--rule` give."""

    models: Path | None = None
    rules: Sequence[Path] = ()

    def with_kept(self, *paths: Path | None) -> "Modelling":
        """Add what is kept with the plans that these paths are, or are part of.

        Models that were given, or a rule of the same name, take the place of the kept ones.
        """
        models, rules = self.models, {rule.name: rule for rule in self.rules}
        for kept in map(kept_in, filter(None, paths)):
            models, rules = models or kept.models, {rule.name: rule for rule in kept.rules} | rules
        kept_only = [rule for rule in rules.values() if rule not in self.rules]
        return Modelling(models, (*kept_only, *self.rules))

    @property
    def flags(self) -> list[tuple[str, Path]]:
        models = [("--models", self.models)] if self.models else []
        return [*models, *(("--rule", rule) for rule in self.rules)]


def kept_in(path: Path) -> Modelling:
    """Return what is kept with the plan that this path is, or is part of."""
    folder = path.parent if path.name in _IN_A_PLAN and not (path / "plan.json").is_file() else path
    rules, models = folder / "input" / _RULES, folder / "input" / _MODELS
    if not ((folder / "plan.json").is_file() and (rules.is_dir() or models.is_dir())):
        return Modelling()
    for one in (rules, models, *rules.rglob("*"), *models.rglob("*")):
        if one.is_symlink():  # the folder may be someone else's
            raise InputError(f"{one} is a link, which a plan's rules may not be. Copy the file.")
    record = read_record(folder / "plan.json")
    has_models = f"input/{_MODELS}/tactical.mod" in record.files and models.is_dir()
    files = (rules / name for name in record.fields.get("rules", ()))
    return Modelling(models if has_models else None, tuple(filter(Path.is_file, files)))


def files_to_keep(models: Models) -> dict[str, bytes]:
    """Return the rules, and the models unless they are as shipped, by their names in `input/`."""
    shipped = read_models(None)
    own = {name: content for name, content in models.files.items() if not name.startswith(RULES)}
    is_edited = own != shipped.files or any(
        has_own_statements(model.source) or model.own_data
        for model in (shipped.tactical, shipped.sltsp)  # in a checkout they can be edited in place
    )
    return {
        f"{_MODELS}/{name}" if name in own else f"{_RULES}/{name.removeprefix(RULES)}": content
        for name, content in models.files.items()
        if is_edited or name not in own
    }


def shipped_files(models: Models) -> dict[str, str]:
    """Return the models' files that `input/` does not keep, by their names in `dat/`."""
    kept = files_to_keep(models)
    names = {f"{_MODELS}/{name}": name for name in models.files if not name.startswith(RULES)}
    return {new: models.files[old].decode() for new, old in names.items() if new not in kept}


def models_of(plan: Plan) -> Models:
    """Return the models and rules that are stored with a plan, or today's if it has none.

    The first two releases stored each model as one file, with the rules in it.
    """
    prefix = f"{_MODELS}/"
    texts = {name: text for name, text in plan.solver_files.items() if name.startswith(prefix)}
    if not (texts or plan.rule_files) and {"tactical.mod", "sltsp.mod"} <= set(plan.solver_files):
        own = (name for name in plan.solver_files if not _OF_THE_DRIVER.fullmatch(name))
        texts = {prefix + name: plan.solver_files[name] for name in own}
    files = {name: text.encode() for name, text in texts.items()} | dict(plan.rule_files)
    with temporary_folder(files) as folder:
        models = folder / _MODELS if f"{prefix}tactical.mod" in files else None
        return read_models(models, [folder / _RULES / name for name in plan.rules])


def violations_of(week: Week, verdict: Verdict, modelling: Modelling) -> list[str]:
    """Return a line for each row of a modeller's constraints that a checked schedule violates."""
    if not (verdict.ok and (modelling.flags or week.rule_data)):
        return []
    from ltsp_runner.driver.schedules import finished_days, lost_in
    from ltsp_runner.driver.tactical import Tactical
    from ltsp_runner.engines.model_solver import ModelSolver

    week, models = fitted(week, read_models(*modelling))
    instance, lines = Instance.of(week, 1), list[str]()
    if changes_in(models.tactical).limits:
        solver = ModelSolver(models.tactical, "highs", 0)
        tactical = Tactical(instance, outer_reach(instance), solver)
        lines += tactical.violated_rows(routes_in(verdict), lost_in(verdict))
    if changes_in(models.sltsp).limits:
        for day in finished_days(ModelSolver(models.sltsp, "highs", 0), instance, verdict):
            lines += day.violated_rows()
    return lines
