from shoptwin.cli import main

main()
