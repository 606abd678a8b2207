"""What is to be solved: a week with its models, and the two phases for one instance of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import Models, read_models
from ltsp_runner.engines.model_solver import ModelSolver, check_solver
from ltsp_runner.engines.wanted_data import fitted
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.instance import Instance, Margins, exact_step
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.week import Week
from ltsp_runner.search import tasks

_WHOLE = (
    "These models know only whole loads of one size, so a smaller truck may be given more than it"
    " can carry. To plan in tonnes, move your edits to the models that `ltsp models` writes today."
)


@dataclass(frozen=True)
class Problem:
    """A week, and how it is to be planned."""

    week: Week
    options: Options  # with the method's own choices filled in
    models: Models
    warnings: tuple[str, ...]
    robust: bool = False  # keep slack against delays, wherever that costs no delivery
    replaces: Plan | None = None  # in replanning: the plan that the week's last events upset
    locked: Mapping[Haul, int] = field(default_factory=dict)  # loads that would keep the locks

    @classmethod
    def of(
        cls, week: Week, options: Options, *, robust: bool = False, replaces: Plan | None = None
    ) -> "Problem":
        """Read the models, and see that the solver can be used."""
        options = options.settled()
        warnings = tuple(check_solver(str(options.solver), options.branching == "slee"))
        models = read_models(options.models, options.rules)
        knows_no_amounts = "tactical/tonnes.mod" in models.tactical.missing_rules
        if week.in_whole_loads and knows_no_amounts and not replaces:
            week = replace(week.in_whole_loads, settings=week.settings, rule_data=week.rule_data)
            warnings = *warnings, _WHOLE
        week, models = fitted(week, models)
        return cls(week, options, models, (*models.notes, *warnings), robust, replaces)

    @property
    def has_own_objective(self) -> bool:
        """Whether a modeller has changed either model's objective."""
        return any(
            changes_in(model).objective for model in (self.models.tactical, self.models.sltsp)
        )


@dataclass(frozen=True)
class Phases:
    """Both models, with the data of the instance that is being planned."""

    tactical: Tactical
    daily: Daily
    exact: Tactical  # for the week as it is, with no rounding or margin, so its bounds always hold

    @property
    def instance(self) -> Instance:
        return self.daily.instance

    @classmethod
    def of(cls, run: Run, problem: Problem, step: int | None) -> "Phases":
        """With no step, nothing is rounded."""
        week, options, solver = problem.week, problem.options, str(problem.options.solver)
        instance, slee = Instance.of(week, step), options.branching == "slee"
        model = ModelSolver(problem.models.tactical, solver, options.seed)
        sltsp = ModelSolver(problem.models.sltsp, solver, options.seed)
        tactical = replace(_tactical(run, instance, model), locked=problem.locked)
        rounds = exact_step(week) % instance.step
        exact = _tactical(run, Instance.of(week), model) if rounds else tactical
        daily = Daily(instance, sltsp, options.method != "paper", slee, options.gap)
        return cls(tactical, daily, exact)

    def with_margins(self, run: Run, margins: Margins) -> "Phases":
        instance = Instance.of(self.instance.week, self.instance.step, margins)
        tactical = replace(
            _tactical(run, instance, self.tactical.model), locked=self.tactical.locked
        )
        return Phases(tactical, replace(self.daily, instance=instance), self.exact)


def _tactical(run: Run, instance: Instance, model: ModelSolver) -> Tactical:
    for _ in range(2):  # a lost worker is replaced once
        if reach := run.search("the feasible hauls", tasks.reach, instance):
            return Tactical(instance, reach, model)
    raise run.no_plan()
