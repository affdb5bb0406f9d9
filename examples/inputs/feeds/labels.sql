-- A feed whose label columns mean something different for each kind of row.
-- A kind that this map does not know passes through as it is, and is refused with its row.
select
    source_row,
    book as desk,
    case kind
        when 'IR01' then 'GIRR'
        when 'IRVOL' then 'GIRR'
        when 'CS01' then 'CSR_NS'
        when 'JTD' then 'DRC_NS'
        when 'EQDELTA' then 'EQ'
        else kind
    end as risk_class,
    case kind when 'IRVOL' then 'vega' when 'JTD' then 'jtd' else 'delta' end as measure,
    case when kind like 'IR%' then subject else "Group" end as bucket,
    case when kind = 'IR01' then "Label B" when kind != 'IRVOL' then subject end as name,
    case when kind in ('CS01', 'EQDELTA') then "Label B" end as curve,
    case when kind != 'JTD' then "Label A" end as tenor,
    case when kind = 'IRVOL' then "Label B" end as underlying_tenor,
    case when kind = 'JTD' then "Label A" end as rating,
    case when kind = 'JTD' then "Label B" end as seniority,
    value as amount,
    case when kind in ('IR01', 'CS01') then 'per_bp' end as amount_unit,
    "Value Ccy" as amount_currency
from source
