"""Settings and flags that the rules or the inputs cast doubt on."""

from __future__ import annotations

from frtb import sql
from frtb.base.findings import Finding
from frtb.loaders.context import Load


def check_settings(load: Load) -> None:
    for code, is_about_one in (("relief-not-taken", True), ("relief-not-allowed", False)):
        notice = load.rules.notice(code, load.as_of)
        if notice and (value := load.rules.settings.get(notice["value"])) and (value == "1") == is_about_one:
            message = f"{notice['value']} is {value}, but {notice['message']} ({notice['paragraph']}); --set changes it"
            load.findings.append(Finding(notice["level"], code, message))
    if load.reading.units and load.sources:
        load.report_query(sql.query("queries/load/units_on_sheets", first=load.sources[0][0]))
