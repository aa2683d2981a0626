// Typecheck checks that the packages below the working directory would compile
// for other systems and processors, without cgo. It takes targets such as windows/arm64.
//
// A cross build finds the same mistakes, but compiles the standard library and
// every dependency again for each target, which takes about ten times as long.
package main

import (
	"errors"
	"fmt"
	"go/ast"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	for _, target := range os.Args[1:] {
		err := check(".", target)
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s:\n%v\n", target, err)
			os.Exit(1)
		}
		fmt.Println("ok", target)
	}
}

// With NeedDeps, the dependencies are read from source, so nothing is compiled.
const fromSource = packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps |
	packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesSizes

func check(folder, target string) error {
	system, processor, _ := strings.Cut(target, "/")
	env := append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0")
	own, err := packages.Load(&packages.Config{Mode: fromSource, Dir: folder, Env: env}, "./...")
	if err != nil {
		return err
	}
	if len(own) == 0 {
		return errors.New("there is no package to check")
	}
	var mistakes []error
	for pkg := range packages.Postorder(own) {
		for _, mistake := range pkg.Errors {
			mistakes = append(mistakes, mistake)
		}
	}
	for _, pkg := range own {
		mistakes = append(mistakes, missingBodies(pkg)...)
	}
	return errors.Join(mistakes...)
}

// missingBodies finds the functions whose assembly is for another processor. The type checker lets them pass.
func missingBodies(pkg *packages.Package) []error {
	if slices.ContainsFunc(pkg.OtherFiles, func(file string) bool { return strings.HasSuffix(file, ".s") }) {
		return nil
	}
	var missing []error
	for _, file := range pkg.Syntax {
		for _, declaration := range file.Decls {
			function, ok := declaration.(*ast.FuncDecl)
			if ok && function.Body == nil {
				missing = append(missing, fmt.Errorf("%s: %s has no body", pkg.Fset.Position(function.Pos()), function.Name))
			}
		}
	}
	return missing
}
