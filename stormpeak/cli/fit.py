"""`stormpeak fit`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from stormpeak.cli.command import Json, Seed, numbers, progress_bars, show
from stormpeak.cli.design_options import DesignFlags
from stormpeak.cli.model_options import BootstrapOptions, ModelOptions, ThresholdOptions
from stormpeak.cli.record_options import RecordOptions
from stormpeak.messages import merged

if TYPE_CHECKING:
    from stormpeak.design.plan import DesignOptions
    from stormpeak.inference.frequentist.estimate import Estimate


def fit(
    record: RecordOptions,
    threshold: ThresholdOptions,
    model: ModelOptions,
    design: DesignFlags,
    resampling: BootstrapOptions,
    by_sector: Annotated[
        bool, Option("--by-sector", help="Add return levels by sector, and each sector's own fit.")
    ] = False,
    directions: Annotated[
        str | None, Option(help="Add the shape and scale at these directions.")
    ] = None,
    covariance: Annotated[
        str | None, Option(help="Add delta-method intervals: expected, observed or sandwich.")
    ] = None,
    profile: Annotated[bool, Option("--profile", help="Add profile-likelihood intervals.")] = False,
    screen: Annotated[
        bool, Option("--screen", help="Drop resamples that do not reject the constant model.")
    ] = False,
    weibull: Annotated[
        bool, Option("--weibull", help="Add a Weibull fit to the excesses.")
    ] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Maximum likelihood and the bootstrap alone, with plug-in design values."""
    import stormpeak as sp
    from stormpeak.report import design as design_report
    from stormpeak.report.frequentist import mle_summary, mle_table, mle_warnings
    from stormpeak.report.record import record_lines, record_summary
    from stormpeak.report.threshold import threshold_line, threshold_summary
    from stormpeak.report.values import rows_of

    options, storms = design.options(), record.storms(model.columns())
    choice = threshold.choice(storms, model.model())
    estimate, intervals = sp.fit(model.model(), choice.peaks), None
    wanted: dict[str, Any] = {
        "sectors": options.sectors if by_sector else None,
        "directions": numbers(directions, "--directions") if directions else (),
    }
    with progress_bars() as progress:
        if resampling.resamples:
            how: dict[str, Any] = {
                "method": resampling.bootstrap,
                "resamples": resampling.resamples,
                "screen": screen,
            }
            intervals = sp.bootstrap(
                estimate, periods=options.periods, seed=seed, progress=progress, **how, **wanted
            )
        plan = sp.design_values(estimate, options, progress=progress)
    extras = _extras(estimate, options, by_sector, profile, weibull)
    if covariance or (intervals is None and (by_sector or directions)):
        extras["delta_method"] = rows_of(
            estimate.standard_errors(options.periods, covariance=covariance, **wanted)
        )
    sites = sp.compare_sites(choice.peaks, seed=seed).warnings if storms.sites > 1 else ()
    fitted = (estimate, intervals, options.periods)
    summary = {
        "record": record_summary(storms),
        **threshold_summary(choice),
        "mle": mle_summary(*fitted) | extras,
    }

    def items() -> list[Any]:
        from stormpeak.report.table import listing_table

        return [
            *record_lines(storms),
            threshold_line(choice),
            mle_table(*fitted),
            *(listing_table(name, rows) for name, rows in extras.items() if rows),
            design_report.maxima_table(plan.maxima, f"The maximum (m), {plan.estimator}"),
            design_report.waves_table(plan),
            design_report.sets_table(plan.at(options.headline)),
            design_report.own_line(plan),
        ]

    warnings = merged(mle_warnings(*fitted), sites, storms.warnings, plan.warnings)
    show(as_json, summary | design_report.design_summary(plan), items, warnings)


def _extras(
    estimate: "Estimate", options: "DesignOptions", by_sector: bool, profile: bool, weibull: bool
) -> dict[str, Any]:
    """Further results, each as a list of rows."""
    import stormpeak as sp
    from stormpeak.inference.frequentist.quantities import level_name
    from stormpeak.report.values import number, rows_of

    model, peaks = estimate.model, estimate.basis.peaks
    simpler = [
        sp.Model(shape, scale, model.link)
        for shape, scale in (((), ()), (model.shape, ()), ((), model.scale))
    ]
    tests = {
        str(one): sp.likelihood_ratio_test(sp.fit(one, peaks), estimate)
        for one in simpler
        if one.size < model.size
    }
    extras: dict[str, Any] = {
        "likelihood_ratio_tests": [
            {
                "against": name,
                "statistic": test.statistic,
                "degrees": test.degrees,
                "p_value": number(test.p_value),
            }
            for name, test in tests.items()
        ]
    }
    if by_sector:
        extras["sector_fits"] = rows_of(sp.fit_sectors(peaks, options.sectors))
    if profile:
        ends = {
            name: sp.profile_interval(estimate, name)
            for name in ("shape", "scale", *map(level_name, options.periods))
        }
        extras["profile_intervals"] = [
            {"quantity": k, "low": number(low), "high": number(high)}
            for k, (low, high) in ends.items()
        ]
    if weibull:
        other = sp.fit_weibull(peaks)
        extras["weibull"] = [asdict(other)]
        extras["weibull_return_levels"] = rows_of(other.return_level(options.periods).to_dataset())
    return extras
