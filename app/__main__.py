from frtb.cli.entry import main

main()
