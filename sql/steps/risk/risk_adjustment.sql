-- Each input row that is adjusted, with its factor and the reason. The row keeps its own amount.
-- Grain: row_id. Source: the adjustments file.
select
    r.row_id,
    r.line,
    a.factor,
    a.reason,
    a.source
from input_adjusted_row as r
inner join input_adjustment as a on r.line = a.line
