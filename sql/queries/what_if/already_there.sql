-- Warn of each added file, or sheet of one, that the run has already.
insert into input_finding (level, code, message, file)
select distinct
    'warning' as level,
    'already-in-run' as code,
    'the run already has this file; its rows now count twice' as message,
    added.file
from input_source as added
semi join run.main.input_source as known on added.sha256 = known.sha256 and added.sheet is not distinct from known.sheet
anti join run.main.input_source as same on added.source_id = same.source_id
where added.first_row_id is not null or added.input_table = 'input_parameter'
