-- The first jump-to-default row of each source that has no maturity, but a tenor under the horizon $1.
select
    'warning' as level,
    'tenor-for-maturity' as code,
    'a jump-to-default row has a tenor but no maturity, so it counts for a whole year; '
    || 'if the tenor is its time to maturity, put it in the column maturity' as message,
    r.source_id,
    min(r.source_row) as source_row,
    'tenor' as column_name
from typed_key as k
inner join key_shape as w on k.shape_id = w.shape_id
inner join {{ rows }} as r on k.key_id = r.key_id
where
    w.measure = 'jtd' and r.maturity is null and r.years_left is null
    and k.tenor > 0 and k.tenor < $1
group by r.source_id
