-- The sources that have rows in each block of 1,024 row ids. Workbook rows are all in block -1. A row finds its file by
-- its block first, which is far quicker than trying each of a thousand files.
-- Grain: block, source_id. Source: the input files.
select
    *,
    unnest(range({{ block_of("first_row_id") }}, ({{ block_of("last_row_id") }}) + 1)) as block
from input_source
where first_row_id <= last_row_id
