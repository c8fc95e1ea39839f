(** A run that meets the guarantee with equality, by computation. Real numbers do not compute, so a claim about
    concrete data is unfolded down to arithmetic, which is then done in the rationals. *)

Require Import ZArith QArith Qreals.
From KStage Require Export Sums.
Local Open Scope R_scope.

Inductive operation := Plus | Minus | Times | Over | Min | Max.
Inductive formula :=
  | Whole (n : Z) | Natural (n : nat) | Negative (a : formula) | Apply (o : operation) (a b : formula)
  | IfAtMost (a b yes no : formula) | IfEqual (a b yes no : formula).

Fixpoint in_reals (e : formula) : R :=
  match e with
  | Whole n => IZR n
  | Natural n => INR n
  | Negative a => - in_reals a
  | Apply o a b =>
      match o with Plus => Rplus | Minus => Rminus | Times => Rmult | Over => Rdiv | Min => Rmin | Max => Rmax end
        (in_reals a) (in_reals b)
  | IfAtMost a b yes no => if at_most (in_reals a) (in_reals b) then in_reals yes else in_reals no
  | IfEqual a b yes no => if equals (in_reals a) (in_reals b) then in_reals yes else in_reals no
  end.

Fixpoint in_rationals (e : formula) : Q :=
  match e with
  | Whole n => inject_Z n
  | Natural n => inject_Z (Z.of_nat n)
  | Negative a => - in_rationals a
  | Apply o a b =>
      let x := in_rationals a in let y := in_rationals b in
      Qred match o with
           | Plus => x + y | Minus => x - y | Times => x * y | Over => x / y
           | Min => if Qle_bool x y then x else y | Max => if Qle_bool x y then y else x
           end
  | IfAtMost a b yes no => if Qle_bool (in_rationals a) (in_rationals b) then in_rationals yes else in_rationals no
  | IfEqual a b yes no => if Qeq_bool (in_rationals a) (in_rationals b) then in_rationals yes else in_rationals no
  end.

Lemma rational_order x y : reflect (Q2R x <= Q2R y) (Qle_bool x y).
Proof. apply iff_reflect. rewrite Qle_bool_iff. split; [apply Rle_Qle | apply Qle_Rle]. Qed.

Lemma rational_equality x y : reflect (Q2R x = Q2R y) (Qeq_bool x y).
Proof. apply iff_reflect. rewrite Qeq_bool_iff. split; [apply eqR_Qeq | apply Qeq_eqR]. Qed.

Lemma evaluations_agree e : in_reals e = Q2R (in_rationals e).
Proof.
  induction e as [n | n | a A | o a A b B | a A b B yes Y no N | a A b B yes Y no N];
    cbn [in_reals in_rationals]; rewrite ?A, ?B.
  - unfold Q2R. simpl. lra.
  - rewrite INR_IZR_INZ. unfold Q2R. simpl. lra.
  - now rewrite Q2R_opp.
  - rewrite (Qeq_eqR _ _ (Qred_correct _)). generalize (in_rationals a) (in_rationals b). intros x y.
    destruct o; rewrite ?Q2R_plus, ?Q2R_minus, ?Q2R_mult; try reflexivity;
      [| destruct (rational_order x y); minmax; lra ..].
    destruct (Qeq_dec y 0) as [Z |]; [| now rewrite Q2R_div].
    rewrite (Qeq_eqR _ _ Z), (Qeq_eqR (x / y) 0) by (rewrite Z; apply Qmult_0_r).
    replace (Q2R 0) with 0 by (unfold Q2R; simpl; lra). unfold Rdiv. rewrite Rinv_0. ring.
  - now case at_most_spec; case rational_order.
  - now case equals_spec; case rational_equality.
Qed.

Lemma computed_le a b : Qle_bool (in_rationals a) (in_rationals b) = true -> in_reals a <= in_reals b.
Proof. rewrite !evaluations_agree. apply (reflect_iff _ _ (rational_order _ _)). Qed.

Lemma computed_eq a b : Qeq_bool (in_rationals a) (in_rationals b) = true -> in_reals a = in_reals b.
Proof. rewrite !evaluations_agree. apply (reflect_iff _ _ (rational_equality _ _)). Qed.

Ltac formula_of x :=
  let binary o a b := let a := formula_of a in let b := formula_of b in uconstr:(Apply o a b) in
  let choice test a b yes no :=
    let a := formula_of a in let b := formula_of b in let yes := formula_of yes in let no := formula_of no in
    uconstr:(test a b yes no) in
  lazymatch x with
  | IZR ?n => uconstr:(Whole n)
  | INR ?n => uconstr:(Natural n)
  | - ?a => let a := formula_of a in uconstr:(Negative a)
  | ?a + ?b => binary Plus a b
  | ?a - ?b => binary Minus a b
  | ?a * ?b => binary Times a b
  | ?a / ?b => binary Over a b
  | Rmin ?a ?b => binary Min a b
  | Rmax ?a ?b => binary Max a b
  | if at_most ?a ?b then ?yes else ?no => choice IfAtMost a b yes no
  | if equals ?a ?b then ?yes else ?no => choice IfEqual a b yes no
  end.

Fixpoint each (n : nat) (P : nat -> Prop) : Prop := match n with O => True | S m => each m P /\ P n end.

Lemma each_covers n P : each n P -> forall i, i ∈ [n] -> P i.
Proof.
  induction n; intros E i Rg; [lia |]. destruct E, (Nat.eq_dec i (S n)) as [-> | N]; [assumption |].
  apply IHn; [assumption | lia].
Qed.

Lemma insert_again p : insert p [p] = [p].
Proof. simpl. destruct (Rlt_dec p p); [lra | easy]. Qed.

(** Proves one true comparison about an instance whose prices are all 1. *)
Ltac compare_by law :=
  repeat match goal with |- context [levels ?I] =>
    replace (levels I) with [1] by (cbv -[insert IZR]; change (insert 1 []) with [1]; now rewrite !insert_again)
  end;
  with_strategy transparent [sum] (cbv -[Rplus Rminus Rmult Rdiv Ropp IZR INR Rle Rmin Rmax at_most equals]);
  lazymatch goal with |- _ ?x ?y =>
    let a := formula_of x in let b := formula_of y in refine (law a b _); vm_compute; reflexivity
  end.

(** Proves [run], [lp_feasible] and the like of concrete data, one index at a time. *)
Ltac by_computation :=
  cbv beta zeta delta [run valid lp_feasible feasible each_offer each_arrival water_filled gap alpha gain gamma
                       last_beta schedule_gap schedule_gain value integral top_price];
  repeat lazymatch goal with
  | |- True => constructor
  | |- _ /\ _ => split
  | |- forall i, i ∈ [?n] -> @?P i =>
      let m := eval cbv in n in refine (each_covers m P _); cbv beta iota fix delta [each]
  | |- _ = true -> _ => first [discriminate | intros _]
  | |- _ = true => reflexivity
  | |- ?x < ?y -> _ => first [refine (fun L => False_ind _ (Rle_not_lt x y _ L)); compare_by computed_le | intros _]
  | |- (_ <= _)%nat => apply Nat.leb_le; reflexivity
  | |- _ <= _ => compare_by computed_le
  | |- _ = _ => compare_by computed_eq
  end;
  lazymatch goal with |- ?G => fail "Computation does not confirm" G end.

(** Each batch fills a third of every vertex that it sees; offline, batch k fills the vertices that it sees last. *)
Lemma tight_example_holds : tight_example.
Proof.
  exists (fun k _ c => indicator (k <=? c)%nat * size_U 3 c / 3), (fun j => indicator (j =? 3)%nat).
  exists (fun k _ c => indicator (c =? k)%nat * size_U 3 k).
  exists (fun k _ c j => indicator ((c =? k) && (j =? k))%nat * size_U 3 k).
  by_computation.
Qed.

Lemma water_filling_example_holds : water_filling_example.
Proof. split; [| exists (fun k _ c => indicator (k <=? c)%nat * size_U 3 c / 3)]; by_computation. Qed.
