-- Net amounts and contributions of each name, and of each bucket where factors have no name.
select
    risk_class,
    measure,
    bucket,
    name,
    exact_sum(amount) as amount,
    exact_sum(contribution) as contribution
from capital_gradient
group by risk_class, measure, bucket, name
