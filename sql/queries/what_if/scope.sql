-- The buckets that a what-if must calculate anew: those that added, removed or any workbook rows fall in, all of them
-- if a parameter sheet is added, and the small ones of the residual add-on. The others keep the run's figures.
create table touched as
select
    risk_class,
    bucket
from risk_entry
union
select
    risk_class,
    bucket
from run.main.risk_entry
where given_entry_id in (select x.entry_id from removed_row as x)
union
select
    risk_class,
    bucket
from run.main.risk_entry
{%- if not is_whole %}
where
    measure = 'notional'
    or (select count(*) from input_parameter) > (select count(*) from run.main.input_parameter)
{%- endif %};

-- The risk tables' net amounts in those buckets.
insert into risk_net by name
select n.* replace ('(all)' as portfolio)
from run.main.risk_net as n
inner join run.main.risk_entry as e on n.entry_id = e.entry_id
semi join touched using (risk_class, bucket)
anti join removed_row as x on e.given_entry_id = x.entry_id
where n.portfolio = getvariable('portfolio') and {{ is_of_risk_table("n.entry_id") }};
{%- if has_removals %}

-- An entry that loses rows is netted again from those that it keeps.
insert into risk_net by name
select
    '(all)' as portfolio,
    a.netting_group,
    a.entry_id,
    count(*) as row_count,
    exact_sum(a.effective_amount) as amount
from run.main.risk_row as a
semi join removed_row as lessened on a.given_entry_id = lessened.entry_id
anti join removed_row as x on a.row_id = x.row_id
where {{ is_of_risk_table("a.entry_id") }} and {{ within }}
group by all;
{%- endif %}

-- Their entries, and an added name's entries in any other bucket, so that a name in two buckets is noticed.
insert into risk_entry by name
select e.*
from run.main.risk_entry as e
where
    {{ is_of_risk_table("e.entry_id") }} and (
        e.entry_id in (select n.entry_id from risk_net as n)
        or (
            e.name in (select nullif(added.name, '') from risk_entry as added)
            and e.given_entry_id not in (select x.entry_id from removed_row as x)
        )
    )
