from frtb.cli import main

main()
