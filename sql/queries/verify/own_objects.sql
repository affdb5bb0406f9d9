-- Whatever stands in the schema of the bank's own SQL. A run puts only views there.
select
    'own.' || view_name as name,
    sql as definition
from duckdb_views()
where database_name = current_database() and schema_name = 'own'
union all
select
    'own.' || table_name as name,
    sql as definition
from duckdb_tables()
where database_name = current_database() and schema_name = 'own'
order by name
