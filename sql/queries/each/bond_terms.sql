-- A Bond's delta enters curvature where its currency has positions, whether the book's or the candidate's. So a
-- candidate gets an empty position where the book holds one, and the book's Bond delta where its own position is the
-- first. A second row takes that delta out of GIRR delta again.
create table currency_of_candidate as
with own as (
    select
        by_value,
        netting_group,
        currency,
        true as is_position
    from input_girr_position
    union all
    select
        by_value,
        netting_group,
        currency,
        false as is_position
    from input_girr_sensitivity
    where asset = 'Bond'
)

select
    o.by_value,
    o.netting_group,
    o.currency,
    bool_or(o.is_position) as has_position,
    (
        select count(*) > 0 from {{ base }}.input_girr_position as p
        where p.currency = o.currency and p.netting_group = o.netting_group
    ) as is_held,
    (
        select exact_sum(d.sensitivity) from {{ base }}.input_girr_sensitivity as d
        where d.asset = 'Bond' and d.currency = o.currency and d.netting_group = o.netting_group
    ) as bond_delta
from own as o
group by o.by_value, o.netting_group, o.currency;

insert into input_girr_position by name
select
    -3 * (rowid + 1) as row_id,
    by_value,
    netting_group,
    currency,
    0 as notional,
    0 as base_price,
    0 as price_up,
    0 as price_down
from currency_of_candidate
where is_held;

insert into input_girr_sensitivity by name
select
    -3 * (rowid + 1) - unnest([1, 2]) as row_id,
    by_value,
    netting_group,
    currency,
    1 as tenor,
    unnest(['Bond', 'Offset']) as asset,
    unnest([1, -1]) * case when is_held then 0 else bond_delta end as sensitivity
from currency_of_candidate
where has_position and bond_delta is not null
