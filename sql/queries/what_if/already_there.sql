-- Warn of each added file, or sheet of one, that the run has already.
select
    'warning' as level,
    'already-in-run' as code,
    'the run already has this file; its rows now count twice' as message,
    min(added.source_id) as source_id,
    null as source_row,
    null as column_name
from input_source as added
semi join run.main.input_source as known on added.sha256 = known.sha256 and added.sheet is not distinct from known.sheet
anti join run.main.input_source as same on added.source_id = same.source_id
where added.first_row_id is not null or added.input_table = 'input_parameter'
group by added.file
