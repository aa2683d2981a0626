package netfile_test

import (
	"fmt"
	"log"

	"github.com/quorate/quorate/petri/netfile"
)

func ExampleRead() {
	const project = `<project version="121"><gspn name="Servers">
	  <nodes>
	    <template name="n" type="INTEGER"/>
	    <place name="up" marking="n"/>
	    <transition name="fail" type="EXP" delay="0.01"/>
	  </nodes>
	  <edges><arc kind="INPUT" tail="up" head="fail"/></edges>
	</gspn></project>`
	model, err := netfile.Read([]byte(project), netfile.Options{Set: map[string]string{"n": "3"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Title, model.Net.FormatMarking(model.Net.Initial()))
	// Output: Servers {up: 3}
}
