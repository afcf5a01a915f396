"""The first step of the end-of-day run names the files that are late or that failed."""

from core import clock
from core.i18n import msg
from marketdata.inbox.queries import files_due, unmended
from riskparams.daily.declaring import Day, Failure, Report, Stage, step


def _has_files(day: Day) -> bool:
    return bool(files_due(day.date)) or unmended(clock.at(day.date)).filter(day=day.date).exists()


@step("files", msg("The day's files"), Stage.CURVES - 5, wanted=_has_files)
def files(day: Day) -> Report:
    """Without its own trading a day waits. Any other series stays in force from the day before."""
    failures, missing = [], []
    for due in files_due(day.date):
        if not due.is_complete:
            late = msg(
                "Late: %(kind)s. Files expected: %(expected)s, arrived: %(arrived)s.",
                kind=due.label,
                expected=due.files,
                arrived=len(due.came),
            )
            if due.holds_the_day:
                failures.append(Failure("", late))
            else:
                missing.append(late)
    for arrival in unmended(clock.at(day.date)).filter(day=day.date):
        missing.append(msg("The file %(name)s could not be imported.", name=str(arrival)))
    return Report(missing=missing, failures=failures)
