"""The rows that an ELCC study reports. A column ending in `_se` is the standard error of the one before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ledger.source import Source
from projections.elcc.model import Adequacy, Estimate, System
from projections.elcc.study import Study


@dataclass(frozen=True)
class AdequacyRow:
    units: int
    installed_mw: Decimal
    hours: int
    peak_load_mw: Decimal
    lole_hours: Decimal
    lole_days: Decimal
    unserved_mwh: Decimal


@dataclass(frozen=True)
class Figure:
    figure: str
    value: Decimal
    se: Decimal | None = None


@dataclass(frozen=True)
class ClassRow:
    elcc_class: str
    nameplate_mw: Decimal
    ucap_mw: Decimal
    ucap_se: Decimal
    rating_pct: Decimal
    rating_se: Decimal
    first_in_pct: Decimal
    last_in_pct: Decimal
    published_pct: Decimal | None


@dataclass(frozen=True)
class UnitRow:
    unit: str
    elcc_class: str
    nameplate_mw: Decimal
    performance_adjustment: Decimal
    ucap_mw: Decimal
    ucap_se: Decimal


@dataclass(frozen=True)
class CurvePoint:
    elcc_class: str
    multiple: Decimal
    nameplate_mw: Decimal
    penetration_pct: Decimal
    last_in_pct: Decimal
    last_in_se: Decimal


@dataclass(frozen=True)
class InputRow:
    role: str
    name: str
    sha256: str | None


def rounded(value: float, places: int) -> Decimal:
    return Decimal(f"{value:z.{places}f}")


def _percent(share: float) -> Decimal:
    return rounded(100 * share, 2)


def _figure(name: str, estimate: Estimate, places: int) -> Figure:
    return Figure(
        figure=name, value=rounded(estimate.value, places), se=rounded(estimate.standard_error, places)
    )


def adequacy_row(system: System, result: Adequacy) -> AdequacyRow:
    return AdequacyRow(
        units=len(system.unlimited),
        installed_mw=rounded(sum(unit.mw for unit in system.unlimited), 1),
        hours=len(system.weather.load_mw),
        peak_load_mw=rounded(system.weather.load_mw.max(), 1),
        lole_hours=rounded(result.hours.value, 5),
        lole_days=rounded(result.peak_days.value, 5),
        unserved_mwh=rounded(result.unserved_mwh.value, 1),
    )


def summary_rows(system: System, study: Study, stated: Mapping[str, float]) -> list[Figure]:
    """The results, then what the user `stated` and the size of the system."""
    scale, peak_mw = study.load_scale, system.weather.load_mw.max()
    counted = {
        "sampled_years": study.years,
        "weather_years": system.weather.years,
        "weather_hours": len(system.weather.load_mw),
        "unlimited_units": len(system.unlimited),
        "unlimited_mw": rounded(sum(unit.mw for unit in system.unlimited), 1),
        "elcc_units": len(system.resources),
    }
    return [
        _figure("portfolio_ucap_mw", study.portfolio_ucap_mw, 1),
        _figure("load_scale", scale, 4),
        _figure("peak_load_mw", Estimate(peak_mw * scale.value, peak_mw * scale.standard_error), 1),
        _figure("lole_days", study.with_portfolio.days, 3),
        _figure("lole_days_with_perfect_capacity", study.with_perfect_capacity.days, 3),
        _figure("lole_hours", study.with_portfolio.adequacy.hours, 3),
        _figure("unserved_mwh", study.with_portfolio.adequacy.unserved_mwh, 1),
        *(Figure(figure=name, value=Decimal(str(value))) for name, value in {**stated, **counted}.items()),
    ]


def class_rows(study: Study, published_pct: Mapping[str, Decimal]) -> list[ClassRow]:
    return [
        ClassRow(
            elcc_class=result.elcc_class,
            nameplate_mw=rounded(result.effective_nameplate_mw, 1),
            ucap_mw=rounded(result.ucap_mw.value, 1),
            ucap_se=rounded(result.ucap_mw.standard_error, 1),
            rating_pct=_percent(result.rating.value),
            rating_se=_percent(result.rating.standard_error),
            first_in_pct=_percent(result.first_in.value),
            last_in_pct=_percent(result.last_in.value),
            published_pct=published_pct.get(result.elcc_class.casefold()),
        )
        for result in study.classes
    ]


def unit_rows(study: Study) -> list[UnitRow]:
    return [
        UnitRow(
            unit=value.resource.unit,
            elcc_class=value.resource.elcc_class,
            nameplate_mw=rounded(value.resource.effective_nameplate_mw, 3),
            performance_adjustment=rounded(value.performance_adjustment, 4),
            ucap_mw=rounded(value.accredited_ucap_mw.value, 3),
            ucap_se=rounded(value.accredited_ucap_mw.standard_error, 3),
        )
        for value in sorted(study.units, key=lambda value: value.resource.unit.casefold())
    ]


def curve_rows(system: System, study: Study) -> list[CurvePoint]:
    peak_mw = system.weather.load_mw.max() * study.load_scale.value
    return [
        CurvePoint(
            elcc_class=result.elcc_class,
            multiple=Decimal(f"{multiple:g}"),
            nameplate_mw=rounded(result.effective_nameplate_mw * multiple, 1),
            penetration_pct=_percent(result.effective_nameplate_mw * multiple / peak_mw),
            last_in_pct=_percent(rating.value),
            last_in_se=_percent(rating.standard_error),
        )
        for result in study.classes
        for multiple, rating in result.curve.items()
    ]


def input_rows(sources: Sequence[tuple[str, Source]]) -> list[InputRow]:
    return [InputRow(role=role, name=source.file, sha256=source.sha256) for role, source in sources]
