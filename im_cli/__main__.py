from im_cli.cli.app import main

main()
