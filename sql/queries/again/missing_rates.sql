-- The workbook rows whose currency has no rate among those that the run now has.
{%- for table in tables %}
{%- if not loop.first %}
union all
{%- endif %}
select
    'error' as level,
    'missing-fx-rate' as code,
    printf('there is no rate from %s to %s; give one with --fx', t.amount_currency, r.currency) as message,
    t.source_id,
    t.source_row,
    'amount_currency' as column_name
from {{ table }} as t
inner join input_run as r on t.amount_currency != r.currency
anti join input_fx_rate as x on t.amount_currency = x.currency
{%- endfor %}
