"""What is special to each kind of table, once the pipeline has its rows."""
