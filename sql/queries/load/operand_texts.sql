-- The operands of the needy rows of the sources from $1 to $2, each only where its row reads it.
create or replace temp table operand_text as
with written as (
    select
        n.*
        {%- for column in operands %},
        {{ "r." ~ labels[positions[column.name]] if column.name in positions else "null" }} as {{ column.name }}
        {%- endfor %}
    from needy_row as n
    inner join input_risk_record as r on n.row_id = r.rowid
    where n.source_id between $1 and $2
)

select
    row_id,
    key_id,
    source_id,
    source_row
    {%- for column in operands if column.name in positions %},
    case when {{ column.read_on }} then {{ column.name }} end as c{{ positions[column.name] }}
    {%- endfor %}
from written
