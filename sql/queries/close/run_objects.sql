-- The tables and views that the bank's own SQL may read. The seal is none of them, since it is written afterwards.
select table_name from duckdb_tables()
where database_name = current_database()
union all
select view_name from duckdb_views()
where database_name = current_database()
