-- A feed with a column for each tenor. Unpivoting gives one row for each filled cell.
select
    source_row,
    desk,
    'GIRR' as risk_class,
    'delta' as measure,
    currency as bucket,
    curve as name,
    tenor,
    amount
from source
unpivot (amount for tenor in (columns(* exclude (source_row, desk, currency, curve))))
