-- Basel's Pillar 3 template MR1. The UK's own version was not seen, and is not claimed.
-- Grain: row_code. Source: a transcription of DIS50.
select
    row_code,
    column_code,
    row_label,
    value
from return_cell
where template = 'MR1'
order by row_position
