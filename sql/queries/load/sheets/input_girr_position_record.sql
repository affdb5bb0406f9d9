-- A row of a positions sheet has no check of its own.
select
    source_id,
    source_row,
    null as fault
from sheet
