-- What is wrong with the typed rows of a workbook sheet. The file in sheets/ lists its layout's own checks, each as a
-- level, a code, a column and a message. A cell that cannot be read is null, and is not taken for a blank one.
with sheet as (
    select
        *,
        {{ is_readable }} as is_readable
    from typed
),

own as (
    {% filter replace("\n", "\n    ") %}{% include "queries/load/sheets/" ~ table ~ ".sql" %}{% endfilter %}
),

faults as (
    select * from own
    union all
    select
        s.source_id,
        s.source_row,
        [
            'error', 'missing-fx-rate', 'amount_currency',
            printf('there is no rate from %s to %s; give one with --fx', s.amount_currency, r.currency)
        ] as fault
    from sheet as s
    inner join input_run as r on s.amount_currency != r.currency
    anti join input_fx_rate as x on s.amount_currency = x.currency
)

select
    fault[1] as level,
    fault[2] as code,
    fault[4] as message,
    source_id,
    source_row,
    fault[3] as column_name
from faults
where fault is not null
