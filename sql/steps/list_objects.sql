-- The tables, views and macros of one database, each with the statement that makes it.
SELECT 'TABLE', schema_name, table_name, sql
FROM duckdb_tables()
WHERE database_name = $database AND NOT temporary
UNION ALL
SELECT 'VIEW', schema_name, view_name, sql
FROM duckdb_views()
WHERE database_name = $database AND NOT internal AND NOT temporary
UNION ALL
SELECT
    CASE function_type WHEN 'macro' THEN 'MACRO' ELSE 'MACRO TABLE' END,
    schema_name,
    function_name,
    format(
        'CREATE MACRO "{}"."{}" {}',
        replace(schema_name, '"', '""'),
        replace(function_name, '"', '""'),
        string_agg(
            '(' || array_to_string(parameters, ', ') || ') AS '
            || CASE function_type WHEN 'macro' THEN '' ELSE 'TABLE ' END || macro_definition,
            ', ' ORDER BY len(parameters)
        )
    )
FROM duckdb_functions()
WHERE database_name = $database AND NOT internal AND macro_definition IS NOT NULL
GROUP BY function_type, schema_name, function_name;
