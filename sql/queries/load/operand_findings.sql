-- What is missing or at odds among the columns from which a row's amount is worked out. Each row gets its first fault.
with rows_read as (
    select
        o.*,
        k.risk_class,
        k.measure,
        k.seniority,
        r.amount,
        c.has_seniority,
        coalesce(o.cvr_up, o.cvr_down) is not null as has_cvr,
        coalesce(o.pnl_up, o.pnl_down) is not null as has_pnl,
        o.row_id in (select t.row_id from input_trade as t) as has_trade
    from input_operand as o
    inner join input_key as k on o.key_id = k.key_id
    inner join input_risk_record as r on o.row_id = r.rowid
    left join rule_drc_class as c on k.risk_class = c.risk_class
),

judged as (
    select
        source_id,
        source_row,
        case
            when measure = 'curvature'
                then case
                    when amount is not null
                        then [
                            'amount', 'conflicting-values',
                            'a curvature row has no amount; give cvr_up and cvr_down, or the measure curvature_up'
                        ]
                    when has_cvr and has_pnl
                        then ['pnl_up', 'conflicting-values', 'give the two CVRs or the two P&Ls, not both']
                    when has_cvr and cvr_up is null then ['cvr_up', 'missing-value', 'cvr_up is blank; give both CVRs']
                    when has_cvr and cvr_down is null
                        then ['cvr_down', 'missing-value', 'cvr_down is blank; give both CVRs']
                    when has_cvr then null
                    when pnl_up is null
                        then ['pnl_up', 'missing-value', 'give pnl_up and pnl_down, or else cvr_up and cvr_down']
                    when pnl_down is null then ['pnl_down', 'missing-value', 'pnl_down is blank; give both P&Ls']
                    when delta is null and not has_trade
                        then ['delta', 'missing-value', 'give the delta, or a trade by which to find its delta rows']
                end
            when measure = 'jtd'
                then case
                    when market_value is not null and jtd_pnl is not null
                        then ['jtd_pnl', 'conflicting-values', 'give market_value or jtd_pnl, not both']
                    when market_value is null and jtd_pnl is null
                        then [
                            case when notional is null then 'amount' else 'market_value' end, 'missing-value',
                            'amount is blank; give it, or a notional with market_value or jtd_pnl'
                        ]
                    when notional is null and (jtd_pnl is not null or (has_seniority and seniority != 'equity'))
                        then ['notional', 'missing-value', 'notional is blank; give it, negative for a short']
                end
            when amount is null then ['amount', 'missing-value', 'amount is blank; give a number, or remove the row']
            when volatility is null
                then ['volatility', 'missing-value', 'vega in this unit needs the implied volatility, such as 0.2']
            when volatility > if(risk_class = 'FX', 1, 3)
                then [
                    'volatility', 'high-volatility',
                    printf('the volatility is read as %g%%; if %g%% is meant, write that', 100 * volatility, volatility)
                ]
        end as fault
    from rows_read
)

select
    if(fault[2] = 'high-volatility', 'warning', 'error') as level,
    fault[2] as code,
    fault[3] as message,
    source_id,
    source_row,
    fault[1] as column_name
from judged
where fault is not null
