-- What deserves a second look in the workbook layouts: missing deltas, stated LGDs and gaps in parameter sheets.
-- Grain: one row a finding. Source: MAR21.5, MAR21.42-57, MAR22.12.
-- Stored: so that it runs beside the calculation, not after it.
with bond_rows as (
    select * from input_girr_sensitivity
    where asset = 'Bond'
),

girr_tenors as (
    select distinct c.tenor
    from sbm_factor as f
    inner join rule_cell as c using (risk_class, measure, cell)
    where f.portfolio = '(all)' and f.risk_class = 'GIRR' and f.measure = 'delta' and c.tenor is not null
),

bucket_pairs as (
    select distinct
        b.risk_class,
        b.rule_bucket,
        c.rule_bucket as other_rule_bucket
    from sbm_bucket as b
    inner join sbm_bucket as c
        on
            b.portfolio = c.portfolio and b.netting_group = c.netting_group and b.risk_class = c.risk_class
            and b.measure = c.measure and b.scenario = c.scenario and b.bucket < c.bucket
    where b.portfolio = '(all)' and b.scenario = 'medium' and b.risk_class in ('GIRR', 'CSR_NS')
),

needed as (
    select
        'girr_weight' as parameter,
        'GIRR weight' as meaning,
        tenor as tenor_a,
        printf('%gY', tenor) as item
    from girr_tenors
    union all by name
    select
        'girr_correlation' as parameter,
        'GIRR correlation' as meaning,
        a.tenor as tenor_a,
        b.tenor as tenor_b,
        printf('%gY with %gY', a.tenor, b.tenor) as item
    from girr_tenors as a
    inner join girr_tenors as b on a.tenor < b.tenor
    union all by name
    select
        lower(risk_class) || '_gamma' as parameter,
        risk_class || ' gamma' as meaning,
        rule_bucket as bucket_a,
        other_rule_bucket as bucket_b,
        case when rule_bucket = '*' then 'currencies' else rule_bucket || ' with ' || other_rule_bucket end as item
    from bucket_pairs
)

select
    'curvature-without-delta' as code,
    source_id,
    min(source_row) as source_row,
    'currency' as column_name,
    concat_ws(' in ', currency, nullif(netting_group, '(all)'))
    || ' has positions but no Bond delta; its curvature takes a delta of 0' as message
from input_girr_position
where (currency, netting_group) not in (select (bond_rows.currency, bond_rows.netting_group) from bond_rows)
group by source_id, currency, netting_group

union all

select
    'delta-without-curvature' as code,
    source_id,
    min(source_row) as source_row,
    'currency' as column_name,
    concat_ws(' in ', currency, nullif(netting_group, '(all)'))
    || ' has Bond delta but no row on the positions sheet; it gets no curvature' as message
from bond_rows
where
    exists (select 1 from input_girr_position)
    and (currency, netting_group) not in (select (held.currency, held.netting_group) from input_girr_position as held)
group by source_id, currency, netting_group

union all

select
    'lgd-differs' as code,
    h.source_id,
    h.source_row,
    'lgd' as column_name,
    printf('the stated LGD of %g%% is used; the rulebook has %g%% for %s', 100 * h.lgd, 100 * s.lgd, h.seniority)
        as message
from input_holding as h
inner join rule_seniority as s on h.seniority = s.seniority
where abs(h.lgd - s.lgd) > 1e-12

union all

select
    'same-sector' as code,
    min(r.source_id) as source_id,
    arg_min(r.source_row, {{ order_read("r.row_id") }}) as source_row,
    'sector' as column_name,
    printf(
        'buckets %s and %s carry the same Sector, so their sector correlation is 1, not the %g of %s',
        s.bucket, s.other_bucket, g.sector_correlation, g.gamma_source
    ) as message
from sbm_same_sector as s
inner join rule_bucket_gamma as g
    on s.risk_class = g.risk_class and s.bucket = g.rule_bucket and s.other_bucket = g.other_rule_bucket
inner join input_csr_sensitivity as r on s.other_bucket = r.bucket
where s.portfolio = '(all)' and s.bucket < s.other_bucket and g.sector_correlation != 1
group by s.bucket, s.other_bucket, g.sector_correlation, g.gamma_source

union all

select
    'parameter-gap' as code,
    (
        select min(given.source_id) from input_parameter as given
        where given.parameter = n.parameter
    ) as source_id,
    null as source_row,
    null as column_name,
    printf(
        'no sheet gives the %s for %s%s; the rulebook''s value is used',
        n.meaning,
        array_to_string(list(n.item order by n.tenor_a, n.tenor_b, n.item)[1:10], ', '),
        case when count(*) > 10 then printf(' and %d more', count(*) - 10) else '' end
    ) as message
from needed as n
cross join rule_parameter as p
left join input_parameter as sheet
    on
        n.parameter = sheet.parameter and n.tenor_a is not distinct from sheet.tenor_a
        and n.tenor_b is not distinct from sheet.tenor_b and n.bucket_a is not distinct from sheet.bucket_a
        and n.bucket_b is not distinct from sheet.bucket_b
where p.parameter_sheets and sheet.value is null
group by n.parameter, n.meaning
