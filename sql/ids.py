"""What the sign and the range of an id mean. Each function gives SQL, and templates can call it by its name.

A row of a risk table has a row_id from 0 up, and its key has an even key_id from 0 up. That is also the id of its
entry, and the odd number after it is the id of the downward side of curvature. A row in one of the workbook layouts has
a negative row_id, and so has its entry.
"""

_ROWS_PER_SHEET = 10**10


def workbook_row_id(source_id: str, row_number: str) -> str:
    return f"-({source_id}::bigint * {_ROWS_PER_SHEET} + {row_number})"


def workbook_id_range() -> str:
    """Assignments to input_source that give a sheet all the ids that its rows could have."""
    return f"first_row_id = 1 - (source_id + 1) * {_ROWS_PER_SHEET}, last_row_id = -source_id * {_ROWS_PER_SHEET}"


def is_of_workbook(row_or_entry_id: str) -> str:
    return f"{row_or_entry_id} < 0"


def is_of_risk_table(row_or_entry_id: str) -> str:
    return f"{row_or_entry_id} >= 0"


def order_read(row_id: str) -> str:
    """A number by which rows sort as they stood in their files."""
    return f"abs({row_id})"


def downward_entry(key_id: str) -> str:
    """The id of the second entry of a key whose rows have both sides of curvature."""
    return f"{key_id} + 1"


def key_of(entry_id: str) -> str:
    """The id of the key that an entry of a risk table comes from. A workbook row's entry gives no key's id."""
    return f"{entry_id} - abs({entry_id} % 2)"


def workbook_row_of(entry_id: str) -> str:
    """A number that the entries of one workbook row share. Their ids differ in the last digit."""
    return f"{entry_id} // 10"


def block_of(row_id: str) -> str:
    """The block of 1,024 ids in which a row lies. Workbook rows are all in block -1."""
    return f"greatest({row_id}, -1) >> 10"


FOR_TEMPLATES = (
    workbook_row_id,
    workbook_id_range,
    is_of_workbook,
    is_of_risk_table,
    order_read,
    downward_entry,
    key_of,
    workbook_row_of,
    block_of,
)
