-- Set aside the errors in rows of the constituents from source {{ first }} on, and the warning of their date, each under its
-- index. An index that is given anew loses the faults that it had.
delete from input_constituent_fault
where index_spelling in (
    select c.index_spelling from input_constituent as c
    where c.source_id >= {{ first }}
);

create or replace temp table index_fault as
select
    c.index_spelling,
    f.*,
    f.rowid as place
from input_finding as f
inner join input_source as s on f.file = s.file and f.sheet is not distinct from s.sheet
inner join input_constituent as c on s.source_id = c.source_id and f."row" = c.source_row
where
    s.source_id >= {{ first }} and c.index_spelling is not null and (f.level = 'error' or f.code = 'constituents-date');

insert into input_constituent_fault select * exclude (place) from index_fault;

delete from input_finding
where rowid in (select x.place from index_fault as x)
