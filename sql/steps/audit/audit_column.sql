-- Each column of each table that was read, and what it was used as. A `label` is kept beside the rows, and a column
-- that is `not read` is not. Neither plays a part in the calculation.
-- Grain: source_id, position. Source: the input files.
select
    s.file,
    s.sheet,
    h.heading,
    h.used_as,
    h.example,
    h.source_id,
    h.position
from input_heading as h
inner join input_source as s on h.source_id = s.source_id
order by h.source_id, h.position
