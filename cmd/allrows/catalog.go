package main

import "github.com/spf13/cobra"

func (a *app) catalogCommand() *cobra.Command {
	return group("catalog", "Look into catalogs, and write new ones")
}
