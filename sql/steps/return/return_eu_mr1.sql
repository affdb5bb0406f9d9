-- The EU's Pillar 3 template EU MR1: Basel's, with the residual risk add-on in two rows. It is empty unless the run is
-- under the eu rules.
-- Grain: row_code. Source: table K_14.00 of the EBA's data point model.
select
    row_code,
    column_code,
    row_label,
    value
from return_cell
where template = 'EU MR1'
order by row_position
