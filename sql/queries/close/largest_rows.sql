-- The place of the largest row of each charge in the table jumped_charge.
with charges as (
    select distinct
        given_entry_id,
        risk_class,
        charge_measure as measure
    from risk_entry
),

amounts as (
    select
        a.*,
        e.risk_class,
        e.measure
    from risk_amount as a
    inner join charges as e on a.entry_id = e.given_entry_id
),

of_desks as (
    select * from amounts
    qualify
        row_number() over (partition by by_value, risk_class, measure order by abs(effective_amount) desc, row_id asc)
        = 1
),

largest as (
    select
        j.*,
        d.row_id,
        d.source_row,
        d.source_column,
        d.effective_amount
    from of_desks as d
    inner join risk_membership as m on d.by_value is not distinct from m.by_value
    inner join jumped_charge as j on m.portfolio = j.portfolio and d.risk_class = j.risk_class and d.measure = j.measure
    qualify row_number() over (
        partition by j.portfolio, j.risk_class, j.measure order by abs(d.effective_amount) desc, d.row_id asc
    ) = 1
)

select
    l.portfolio,
    l.risk_class,
    l.measure,
    s.file,
    s.sheet,
    {{ row_in_source("l.source_row", "l.row_id") }} as source_row,
    c.header,
    c.letter || {{ row_in_source("l.source_row", "l.row_id") }} as cell,
    l.effective_amount
from largest as l
inner join input_block as s
    on {{ in_source("l.row_id") }}
left join input_column as c on s.source_id = c.source_id and l.source_column = c.column_name
