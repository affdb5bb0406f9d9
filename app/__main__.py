from frtb.cli.main import main

main()
