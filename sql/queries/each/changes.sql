-- What each candidate adds to capital, over the groups that it touches.
select
    m.portfolio,
    exact_sum(m.total - coalesce(b.total, 0)) as change
from capital_multiplier as m
left join {{ base }}.capital_multiplier as b
    on b.portfolio = '(all)' and m.netting_group = b.netting_group
where m.portfolio != '(all)'
group by m.portfolio
