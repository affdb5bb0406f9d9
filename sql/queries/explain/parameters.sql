-- The workbook parameters and FX rates of a run, each pair once, for `frtb diff` to compare.
select
    'the workbook parameter' as what,
    parameter,
    tenor_a,
    tenor_b,
    bucket_a,
    bucket_b,
    value
from input_parameter
where (tenor_a, bucket_a) <= (coalesce(tenor_b, tenor_a), bucket_b)

union all by name

select
    'the FX rate of' as what,
    currency as parameter,
    rate as value
from input_fx_rate
order by all
