(** Each statement of Statements.v, proved. [Redirect] writes what a theorem assumes to NAME.out, and the
    build fails unless every one of those files says "Closed under the global context". *)

From KStage Require Statements Polynomials Guarantee GapBound Revenue Matching UpperBound Example.

Theorem recursion : Statements.recursion.
Proof. exact Polynomials.recursion_holds. Qed.
Redirect "recursion" Print Assumptions recursion.

Theorem ratio_from_recursion : Statements.ratio_from_recursion.
Proof. exact Polynomials.ratio_from_recursion_holds. Qed.
Redirect "ratio_from_recursion" Print Assumptions ratio_from_recursion.

Theorem antiderivative : Statements.antiderivative.
Proof. exact Polynomials.antiderivative_holds. Qed.
Redirect "antiderivative" Print Assumptions antiderivative.

Theorem polynomial_lemma : Statements.polynomial_lemma.
Proof. exact Polynomials.polynomial_lemma_holds. Qed.
Redirect "polynomial_lemma" Print Assumptions polynomial_lemma.

Theorem guarantee : Statements.guarantee.
Proof. exact Guarantee.guarantee_holds. Qed.
Redirect "guarantee" Print Assumptions guarantee.

Theorem gap_bound : Statements.gap_bound.
Proof. exact GapBound.gap_bound_holds. Qed.
Redirect "gap_bound" Print Assumptions gap_bound.

Theorem value_is_revenue : Statements.value_is_revenue.
Proof. exact Revenue.value_is_revenue_holds. Qed.
Redirect "value_is_revenue" Print Assumptions value_is_revenue.

Theorem matching_guarantee : Statements.matching_guarantee.
Proof. exact Matching.matching_guarantee_holds. Qed.
Redirect "matching_guarantee" Print Assumptions matching_guarantee.

Theorem factor_revealing_lp : Statements.factor_revealing_lp.
Proof. exact UpperBound.factor_revealing_lp_holds. Qed.
Redirect "factor_revealing_lp" Print Assumptions factor_revealing_lp.

Theorem tight_example : Statements.tight_example.
Proof. exact Example.tight_example_holds. Qed.
Redirect "tight_example" Print Assumptions tight_example.
