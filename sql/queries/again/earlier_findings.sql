-- What was said when the files were read still holds, but not of a file that was replaced, nor where it is said anew.
insert into input_finding
select f.*
from {{ run }}.main.input_finding as f
where
    not list_contains($1, f.code)
    and f.code not in (
        select n.code from input_finding as n
        where n.file is null and n.code not in ('rows-not-kept', 'where-is-null', 'downgraded')
    )
    and not exists (
        select 1 from {{ run }}.main.input_source as s
        anti join input_source as k on s.source_id = k.source_id and s.sha256 is not distinct from k.sha256
        where s.file = f.file and s.sheet is not distinct from f.sheet
    )
except
select * from input_finding
