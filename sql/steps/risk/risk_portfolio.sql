-- The portfolios that get a standalone capital figure: (all), and each value of the --by column.
-- Grain: portfolio. Source: MAR21.7.
select '(all)' as portfolio
union
select portfolio from risk_net
