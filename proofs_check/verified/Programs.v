(** The checker of kstage.lp/1. Weights y on the rows give, at every feasible x,
    c·x = y·Ax + (c − yA)·x ≤ the most that each term can be within its limits. *)

From Verified Require Export Arithmetic Claims.

Local Open Scope Q_scope.

Definition dot (l : vector) (x : id -> Q) := tally (fun e => snd e * x (fst e)) l.

Definition check_inside place kind key (L : limits) y :=
  match least L with
  | Some b => require Qle_bool b y else Rejected "{}: {} {!r} is {}, {} below {}" [place; kind; key] [y; sub b y; b]
  | None => Ok tt
  end ;;
  match most L with
  | Some b => require Qle_bool y b else Rejected "{}: {} {!r} is {}, {} over {}" [place; kind; key] [y; sub y b; b]
  | None => Ok tt
  end.

(** The limits on a direction in which a point can move for ever. *)
Definition cone L := {| least := option_map (fun _ => 0) (least L); most := option_map (fun _ => 0) (most L) |}.
Definition crossed L := match least L, most L with Some a, Some b => negb (Qle_bool a b) | _, _ => false end.

(** The limit at which weight·y is greatest. *)
Definition side weight L := match weight ?= 0 with Gt => most L | Lt => least L | Eq => Some 0 end.
Definition check_sides place kind (l : list (id * (Q * limits))) :=
  every l (fun '(key, (w, L)) => require (if side w L then true else false)
                                 else Rejected "{}: {} {!r} has no limit on the side of its weight" [place; kind; key]
                                   []) ;;
  Ok (tally (fun '(_, (w, L)) => match side w L with Some b => w * b | None => 0 end) l).

Section Checker.
  Variable P : program.

  Definition check_point place (relax : limits -> limits) x :=
    every (variables P) (fun v => check_inside place "variable" (fst v) (relax (bounds (snd v))) (x (fst v))) ;;
    every (rows P) (fun r => check_inside place "row" (fst r) (relax (range (snd r))) (dot (terms (snd r)) x)).
  Definition earnings (x : id -> Q) := tally (fun v => unit_cost (snd v) * x (fst v)) (variables P).

  Definition weighted_terms (y : id -> Q) :=
    flat (fun r => let w := y (fst r) in mapped (fun e => (fst e, w * snd e)) (terms (snd r))) (rows P).

  (** A bound on scale·earnings. *)
  Definition ceiling place scale (y : id -> Q) :=
    let columns := group (weighted_terms y) in
    let rest v := sub (scale * unit_cost (snd v)) (tally (fun a => a) (get [] columns (fst v))) in
    a <- check_sides place "row" (mapped (fun r => (fst r, (y (fst r), range (snd r)))) (rows P)) ;;
    b <- check_sides place "variable" (mapped (fun v => (fst v, (rest v, bounds (snd v)))) (variables P)) ;;
    Ok (add a b).

  Definition check_evidence E :=
    match E with
    | Optimal best point duals =>
      let x := lookup 0 point in let y := lookup 0 duals in
      check_all_of "values" point (variables P) ;; check_point "values" (fun L => L) x ;;
      same "value" best (offset P + earnings x) ;; check_all_of "duals" duals (rows P) ;;
      bound <- ceiling "duals" (sign P) (fun r => sign P * y r) ;;
      same "the duals' bound on the value" best (offset P + sign P * bound)
    | Infeasible weights =>
      check_all_of "witness" weights (rows P) ;;
      if existsb (fun v => crossed (bounds (snd v))) (variables P) then Ok tt else
      bound <- ceiling "witness" 0 (lookup 0 weights) ;;
      require negb (Qle_bool 0 bound) else Rejected "witness: claimed a contradiction, derived 0 <= {}" [] [bound]
    | Unbounded point ray =>
      let gain := sign P * earnings (lookup 0 ray) in
      check_all_of "values" point (variables P) ;; check_point "values" (fun L => L) (lookup 0 point) ;;
      check_all_of "ray" ray (variables P) ;; check_point "ray" cone (lookup 0 ray) ;;
      require negb (Qle_bool gain 0)
      else Rejected "ray: claimed to improve the objective, derived a gain of {} a step" [] [gain]
    end.

  Definition check_program E :=
    let known := listed (keys (variables P)) in
    check_distinct "variables" (variables P) ;; check_distinct "rows" (rows P) ;;
    every (rows P) (fun r => check_some_of "terms" (terms (snd r)) known) ;; check_evidence E.

  Local Close Scope Q_scope.

  Lemma inside_ok place kind key L y : check_inside place kind key L y = Ok tt -> inside L y.
  Proof.
    intros [A B]%then_ok. split; intros b E; [rewrite E in A | rewrite E in B]; eapply le_true, require_ok;
      eassumption.
  Qed.

  Lemma dot_eq l x : Q2R (dot l x) = activity l x.
  Proof. unfold dot. rewrite tally_eq. apply add_up_eq; intros. apply Q2R_mult. Qed.

  Definition real_earnings (x : id -> R) := add_up (fun v => unit_cost (snd v) * x (fst v)) (variables P).

  Lemma earnings_eq x : Q2R (earnings x) = real_earnings x.
  Proof. unfold earnings. rewrite tally_eq. apply add_up_eq; intros. apply Q2R_mult. Qed.

  Lemma point_ok place relax x : check_point place relax x = Ok tt ->
    (forall v, In v (variables P) -> inside (relax (bounds (snd v))) (x (fst v))) /\
    (forall r, In r (rows P) -> inside (relax (range (snd r))) (activity (terms (snd r)) x)).
  Proof.
    intros [A B]%then_ok. split; [now intros v E%(every_ok _ _ A)%inside_ok |].
    intros r Inside%(every_ok _ _ B)%inside_ok. now rewrite <- dot_eq.
  Qed.

  Lemma sides_ok {A} place kind (l : list (id * A)) (w : _ -> Q) L y bound :
    check_sides place kind (mapped (fun e => (fst e, (w e, L e))) l) = Ok bound ->
    (forall e, In e l -> inside (L e) (y e)) -> add_up (fun e => w e * y e) l <= bound.
  Proof.
    rewrite mapped_eq. intros [S [= <-]]%then_ok Inside. rewrite tally_eq, add_up_map. apply add_up_le. intros e E.
    apply every_ok with (a := (fst e, (w e, L e))), require_ok in S;
      [| now apply (in_map (fun e => (fst e, (w e, L e))))].
    destruct (Inside e E) as [Low High]. unfold side in *.
    destruct (Qcompare_spec (w e) 0) as [Sign%Qeq_eqR | Sign%Qlt_Rlt | Sign%Qlt_Rlt]; rewrite real_0 in Sign;
      [reals; rewrite Sign; lra | |].
    - destruct (least (L e)); [specialize (Low _ eq_refl); reals; nra | easy].
    - destruct (most (L e)); [specialize (High _ eq_refl); reals; nra | easy].
  Qed.

  Lemma ceiling_ok place scale y bound x :
    distinct (variables P) -> (forall r, In r (rows P) -> some_of (terms (snd r)) (variables P)) ->
    ceiling place scale y = Ok bound -> satisfies P x -> scale * real_earnings x <= bound.
  Proof.
    intros D Known (a & A & (b & B & [= <-])%bind_ok)%bind_ok [Xv Xr].
    eapply sides_ok in A; [| exact Xr]. eapply sides_ok in B; [| exact Xv]. cbv beta in A, B.
    rewrite (add_up_eq _ (fun v => scale * (unit_cost (snd v) * x (fst v)) - part (fst v) (fun c : Q =>
      c * x (fst v)) (weighted_terms y))) in B.
    - rewrite add_up_minus, add_up_scale, <- (add_up_map (fun v => part v (fun c : Q => c * x v) (weighted_terms y))) in
      B.
      rewrite (add_up_parts _ (fun v (c : Q) => c * x v)) in B; [| assumption |].
      + unfold weighted_terms in B. rewrite add_up_flat in B. unfold real_earnings. rewrite add_eq.
        rewrite (add_up_eq _ (fun r => y (fst r) * activity (terms (snd r)) x) (rows P)) in B; [lra |]. intros r _.
        unfold activity. cbv zeta. rewrite mapped_eq, add_up_map, <- add_up_scale. apply add_up_eq; intros.
        cbn [fst snd]. reals. ring.
      + unfold weighted_terms. rewrite flat_eq. intros k (e & <- & (r & Rg & E)%in_flat_map)%in_map_iff.
        rewrite mapped_eq in E. apply in_map_iff in E as (t & <- & T). now apply (Known r Rg), (in_map fst _ t).
    - intros v _. rewrite sub_eq, Q2R_mult, tally_eq, <- part_group.
      rewrite (add_up_eq (fun c : Q => c * x (fst v)) (fun c => x (fst v) * c)), (add_up_scale _ (fun c : Q => c))
        by (intros; ring).
      ring.
  Qed.

  Lemma along {A} (g : A -> R) (key : A -> id) l x d (t : R) :
    add_up (fun e => g e * (x (key e) + t * d (key e))) l =
    add_up (fun e => g e * x (key e)) l + t * add_up (fun e => g e * d (key e)) l.
  Proof. induction l; simpl; lra. Qed.

  Lemma stays_inside L x d t y : inside L x -> inside (cone L) d -> 0 <= t -> y = x + t * d -> inside L y.
  Proof.
    intros [X1 X2] [D1 D2] T Y. simpl in *.
    split; intros b E; rewrite E in *; [specialize (X1 _ eq_refl); specialize (D1 _ eq_refl) |
                                         specialize (X2 _ eq_refl); specialize (D2 _ eq_refl)]; rewrite real_0 in *;
                                           nra.
  Qed.

  Lemma program_ok E : check_program E = Ok tt -> lp_holds P E.
  Proof.
    intros [D%distinct_ok [D'%distinct_ok [T C]%then_ok]%then_ok]%then_ok.
    assert (Known : forall r, In r (rows P) -> some_of (terms (snd r)) (variables P))
      by now intros r Rg%(every_ok _ _ T)%some_of_ok.
    do 3 (split; [assumption |]). destruct E as [best point duals | weights | point ray].
    - apply then_ok in C as [_ [X%point_ok [V%same_ok [_ (b & B & Best%same_ok)%bind_ok]%then_ok]%then_ok]%then_ok].
      split; [exact X |]. unfold merit. split; [now rewrite V, Q2R_plus, earnings_eq |].
      intros x S%(ceiling_ok _ _ _ _ x D Known B). unfold real_earnings in S. rewrite Best. reals.
      assert (sign P = 1 :> R \/ sign P = -1 :> R) as [E | E] by (unfold sign, Q2R; destruct (maximise P); simpl; lra);
        rewrite E in *; lra.
    - apply then_ok in C as [_ C]. intros x S. destruct (existsb _ _) eqn:X.
      + apply existsb_exists in X as (v & [Low High]%S & X). unfold crossed in X.
        destruct (least _) as [a |], (most _) as [b |]; try easy.
        specialize (Low _ eq_refl). specialize (High _ eq_refl). destruct (le_spec a b); [easy | lra].
      + apply bind_ok in C as (b & B & N%require_ok). apply (ceiling_ok _ _ _ _ x D Known B) in S.
        destruct (le_spec 0 b); [easy | rewrite real_0 in *; lra].
    - apply then_ok in C as [_ [X%point_ok [_ [Rg%point_ok G%require_ok]%then_ok]%then_ok]%then_ok].
      split; [exact X |]. intro bound. set (x := lookup 0%Q point) in *. set (d := lookup 0%Q ray) in *.
      destruct (le_spec (sign P * earnings d) 0) as [| Gain]; [easy |]. rewrite Q2R_mult, earnings_eq, real_0 in Gain.
      unfold real_earnings in Gain.
      set (gain := sign P * add_up _ _) in Gain. set (need := Rmax 0 (bound + 1 - merit P x)).
      assert (T0 : 0 <= need / gain) by (apply le_div; unfold need; minmax; lra).
      exists (fun v => x v + need / gain * d v). split; [split |].
      + intros v V. eapply stays_inside; [apply X, V | apply Rg, V | exact T0 | reflexivity].
      + intros r V. eapply stays_inside; [apply X, V | apply Rg, V | exact T0 | apply (along (fun e :
          id * Q => snd e) fst _ x d)].
      + apply Rlt_le_trans with (merit P x + need / gain * gain).
        * replace (need / gain * gain) with need by (field; lra). unfold need. minmax; lra.
        * unfold merit. rewrite (along (fun v => unit_cost (snd v)) fst _ x d). generalize (need / gain). intro.
          unfold gain. lra.
  Qed.
End Checker.
