package job_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"hhwdesk/daemon/job"
)

// The model is Alan Lewis's, whose reference price is 16.07015492.
func ExampleRun() {
	in := job.Input{Path: "book.csv", Data: []byte(
		"type,strike,maturity,spot,v0,kappa_v,theta_v,sigma_v,rho_sv,rate,dividend,sigma_r,methods\n" +
			"call,100,1,100,0.04,4,0.25,1,-0.5,0.01,0.02,0,SCF\n")}
	outcome, err := job.Run(context.Background(), in, "prices.csv", job.Options{})
	if err := errors.Join(err, outcome.Err); err != nil {
		log.Fatal(err)
	}
	// outcome.Data is the content of prices.csv.
	fmt.Printf("%.4f\n", outcome.Report.Results[0][0].Price)
	// Output: 16.0702
}
