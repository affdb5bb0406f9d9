-- What a run of format 1 or 2 lacks besides columns. app/store/older.py says how such a run is opened.
update input_source
set {{ workbook_id_range() }}
where input_table not in ('input_risk_record', 'input_parameter', 'input_fx_rate');

-- Format 1 had desks, but no tree of them.
insert into input_portfolio
select
    portfolio,
    if(portfolio = '(all)', null, '(all)') as parent,
    (portfolio != '(all)')::integer as depth,
    if(portfolio = '(all)', ['(all)'], ['(all)', portfolio]) as path
from risk_portfolio
where (select a.format_version = 1 and a.by_column is not null from audit_run as a);

-- Those releases netted two tranches of one name.
create or replace view drc_position as
select
    n.portfolio,
    n.netting_group,
    e.* exclude (rating, stated_weight, rule_weight, points), -- noqa: RF02
    n.amount
from risk_net as n
inner join drc_entry as e on n.entry_id = e.entry_id
