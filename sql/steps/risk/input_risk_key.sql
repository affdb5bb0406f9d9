-- The distinct keys of the risk tables, cleaned and in their buckets. input_risk joins them to their rows.
-- Grain: key_id. Source: the input files.
select * exclude (given_bucket, given_rating, rating_word, grade, bucket_source) from risk_key
