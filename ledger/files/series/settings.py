"""How a table of readings is to be read. What neither its header nor an option tells is asked for."""

from contextlib import suppress
from zoneinfo import ZoneInfo

from ledger.errors import InputError, Problem
from ledger.facts import FACT_TYPES
from ledger.facts.series import HOUR, FiveMinuteOutput, HourlyOutput, Series, SiteWeather
from ledger.files.cells import Conventions
from ledger.files.options import ReadOptions
from ledger.files.series.shapes import Marks, Shape
from ledger.files.series.stamps import stamp_of, usual_step
from ledger.files.table import Table
from ledger.wording import some

# With --unit, these are taken as that unit's own output.
_OF_UNITS_TOO = ("pjm_wind", "pjm_solar")


class Settings:
    def __init__(self, table: Table, shape: Shape, options: ReadOptions, type_name: str | None) -> None:
        self.table, self.shape, self.options = table, shape, options
        self.conventions = Conventions(table, options, list(shape.channels), [shape.stamp])
        self.marks, self.zone = self._marks(), self._zone()
        self.model = self._model(type_name)

    def refusal(self, message: str) -> InputError:
        return InputError(Problem(message, self.table.place))

    def _marks(self) -> Marks | None:
        told, given = self.shape.marks, self.options.hours
        if told and given and told != given:
            raise self.refusal(f"its header says that times are hour {told}, and --hours says {given}")
        if not (told or given) and self.shape.type != SiteWeather.type:
            column = self.table.label(self.shape.stamp if self.shape.clock is None else self.shape.clock)
            known = " (Kaggle's PJM files are hour ending)" if isinstance(self.shape.area, str) else ""
            raise self.refusal(
                f"{column} does not tell whether a time begins or ends its interval; "
                f"give --hours beginning or --hours ending{known}"
            )
        return told or given

    def _zone(self) -> ZoneInfo | None:
        told, given = self.shape.zone, self.options.timezone
        if told and given and told != given:
            raise self.refusal(f"its header says that times are in {told}, and --timezone says {given}")
        if self.shape.vague_zone and not given:
            raise self.refusal(
                "its header may mean standard time all year or prevailing time; "
                "give --timezone, such as Etc/GMT+5 or America/New_York"
            )
        name = told or given or ("UTC" if self.table.keys[self.shape.stamp] == "valid" else None)
        with suppress(ValueError, KeyError, OSError):
            if name != "localtime":
                return ZoneInfo(name) if name else None
        raise InputError(Problem("expected a zone such as UTC or America/Chicago", None, "--timezone", name))

    def _model(self, type_name: str | None) -> type[Series]:
        shape, power = self.shape, [at for at, (name, _) in self.shape.channels.items() if name == "mw"]
        if len(power) > 1:
            names = some([repr(self.table.header[at]) for at in power])
            raise self.refusal(f"{names} could each be the output; leave the others out with --ignore-column")
        for_unit = bool(self.options.unit) or shape.unit is not None
        name = type_name or (HourlyOutput.type if for_unit and shape.type in _OF_UNITS_TOO else shape.type)
        if power and not self._is_hourly(name) and name == HourlyOutput.type and not type_name:
            name = FiveMinuteOutput.type
        model = FACT_TYPES[name]
        assert issubclass(model, Series)
        if extra := [at for at, (channel, _) in shape.channels.items() if channel not in model.channels]:
            raise self.refusal(f"a {name} has no place for {self.table.label(extra[0])}")
        if model.market and for_unit:
            raise self.refusal(f"it holds {name}, a market series, which has no unit")
        if not model.market and not for_unit:
            raise self.refusal(f"it holds {name} and names no unit; give --unit")
        return model

    def _is_hourly(self, name: str) -> bool:
        stamps = []
        for _, cells in self.table.rows():
            with suppress(ValueError):  # said when the row is read
                stamps.append(stamp_of(self.shape, cells, self.conventions, self.marks))
        try:
            return usual_step(stamps) == HOUR
        except ValueError as error:
            if name == FiveMinuteOutput.type:
                return False
            raise self.refusal(str(error)) from None
