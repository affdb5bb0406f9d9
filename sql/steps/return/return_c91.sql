-- The EU's template C 91.00, the summary of the alternative standardised approach. Only open cells have a row.
-- Grain: row_code, column_code. Source: Regulation 2021/453 Annexes I and II.
select
    row_code,
    column_code,
    row_label,
    column_label,
    value
from return_cell
where template = 'C 91.00'
order by row_position, column_position
