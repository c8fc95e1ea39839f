(** Quick sums and powers of fractions, sums over lists, and the tests of ids that every checker uses.
    Each lemma speaks of the real numbers that the fractions stand for. *)

Require Export Qreals.
Require Znumtheory.
From Verified Require Export Json.

(** * Arithmetic on fractions is that of the reals. *)

Lemma le_spec (x y : Q) : BoolSpec (x <= y) (y < x) (Qle_bool x y).
Proof.
  destruct (Qle_bool x y) eqn:E; constructor; [now apply Qle_Rle, Qle_bool_iff |].
  apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma eq_spec (x y : Q) : BoolSpec (x = y :> R) (x <> y :> R) (Qeq_bool x y).
Proof.
  destruct (Qeq_bool x y) eqn:E; constructor; [now apply Qeq_eqR, Qeq_bool_iff |].
  now intros S%eqR_Qeq%(Qeq_bool_neq _ _ E).
Qed.

Lemma le_true (x y : Q) : Qle_bool x y = true -> x <= y.
Proof. now destruct (le_spec x y). Qed.

Lemma eq_true (x y : Q) : Qeq_bool x y = true -> x = y :> R.
Proof. now destruct (eq_spec x y). Qed.

Lemma real_fraction a b : Q2R (a # b) = IZR a / IZR (Zpos b).
Proof. reflexivity. Qed.

Lemma real_integer n : Q2R (inject_Z n) = IZR n.
Proof. unfold Q2R. simpl. field. Qed.

Lemma real_0 : Q2R 0 = 0.
Proof. apply (real_integer 0). Qed.

Lemma real_1 : Q2R 1 = 1.
Proof. apply (real_integer 1). Qed.

Lemma real_div x y : Q2R (x / y) = x / y.
Proof.
  destruct (Qeq_dec y 0) as [E | N]; [| now apply Q2R_div].
  rewrite (Qeq_eqR (x / y) 0), (Qeq_eqR _ _ E), real_0 by (rewrite E; apply Qmult_0_r).
  unfold Rdiv. rewrite Rinv_0. ring.
Qed.

Lemma real_min x y : Q2R (Qmin x y) = Rmin x y.
Proof.
  destruct (Q.min_spec x y) as [[L%Qlt_Rlt ->%Qeq_eqR] | [L%Qle_Rle ->%Qeq_eqR]];
    [rewrite Rmin_left | rewrite Rmin_right]; lra.
Qed.

Lemma real_max x y : Q2R (Qmax x y) = Rmax x y.
Proof.
  destruct (Q.max_spec x y) as [[L%Qlt_Rlt ->%Qeq_eqR] | [L%Qle_Rle ->%Qeq_eqR]];
    [rewrite Rmax_right | rewrite Rmax_left]; lra.
Qed.

(** * A sum is put over the least common denominator, which is much cheaper than lowest terms. *)

Definition add (x y : Q) : Q :=
  let (a, b) := x in let (c, d) := y in
  (if a =? 0 then y else if c =? 0 then x else if Zpos b =? Zpos d then a + c # b else
   let g := Z.gcd (Zpos b) (Zpos d) in let e := Zpos d / g in a * e + c * (Zpos b / g) # Z.to_pos (Zpos b * e))%Z.
Definition sub x y := add x (- y).
Definition reduce (x : Q) : Q := let g := Z.gcd (Qnum x) (Zpos (Qden x)) in Qnum x / g # Z.to_pos (Zpos (Qden x) / g).

Lemma gcd_parts a b : let g := Z.gcd a (Zpos b) in (0 < g /\ a = g * (a / g) /\ Zpos b = g * (Zpos b / g))%Z.
Proof.
  intro g. assert (0 < g)%Z by (generalize (Z.gcd_nonneg a (Zpos b)) (Z.gcd_eq_0_r a (Zpos b)); lia).
  split; [assumption |]. split; apply Znumtheory.Zdivide_Zdiv_eq; auto; [apply Z.gcd_divide_l | apply Z.gcd_divide_r].
Qed.

Lemma add_eq x y : Q2R (add x y) = x + y.
Proof.
  rewrite <- Q2R_plus. apply Qeq_eqR. destruct x as [a b], y as [c d]. unfold add, Qeq, Qplus.
  destruct (Z.eqb_spec a 0); [simpl; nia |]. destruct (Z.eqb_spec c 0); [simpl; nia |].
  destruct (Z.eqb_spec (Zpos b) (Zpos d)) as [[= ->] | _]; cbn [Qnum Qden]; [lia |].
  generalize (gcd_parts (Zpos b) d). cbv zeta. generalize (Z.gcd (Zpos b) (Zpos d)). intro g.
  generalize (Zpos b / g)%Z (Zpos d / g)%Z. intros u v (G & B & D).
  rewrite Z2Pos.id, Pos2Z.inj_mul, B, D by nia. ring.
Qed.

Lemma sub_eq x y : Q2R (sub x y) = x - y.
Proof. unfold sub. now rewrite add_eq, Q2R_opp. Qed.

Lemma reduce_eq x : Q2R (reduce x) = x.
Proof.
  apply Qeq_eqR. destruct x as [a b]. unfold reduce, Qeq. cbn [Qnum Qden]. generalize (gcd_parts a b). cbv zeta.
  generalize (Z.gcd a (Zpos b)). intro g. generalize (a / g)%Z (Zpos b / g)%Z. intros u v (G & -> & B).
  rewrite Z2Pos.id, B by nia. ring.
Qed.

Global Opaque add sub reduce.

(** [reals] writes each operation on fractions in the goal as the operation on reals. *)
#[export] Hint Rewrite add_eq sub_eq reduce_eq Q2R_plus Q2R_minus Q2R_mult Q2R_opp real_div real_min real_max
  real_integer real_0 real_1 : reals.
Ltac reals := autorewrite with reals.
Tactic Notation "reals" "in" hyp(H) := autorewrite with reals in H.

(** * Sums and maxima over lists *)

Section Lists.
  Context {A : Type}.
  Implicit Types (g h : A -> R) (q : A -> Q) (l : list A).

  Definition tally q l := fold_left (fun s a => add s (q a)) l 0%Q.
  Definition largest q l := fold_left (fun s a => Qmax s (q a)) l 0%Q.

  Lemma add_up_app g l m : add_up g (l ++ m) = add_up g l + add_up g m.
  Proof. induction l; simpl; lra. Qed.

  Lemma tally_eq q l : Q2R (tally q l) = add_up (fun a => q a) l.
  Proof.
    unfold tally. induction l using rev_ind; [apply real_0 |]. rewrite fold_left_app, add_up_app. simpl.
    rewrite add_eq. lra.
  Qed.

  Lemma largest_ge q l : 0 <= largest q l /\ forall a, In a l -> q a <= largest q l.
  Proof.
    unfold largest. induction l as [| x l [P IH]] using rev_ind; [now split; [simpl; lra |] |].
    rewrite fold_left_app. simpl. rewrite real_max. split; [| intros a [E%IH | [<- | []]]%in_app_iff]; minmax; lra.
  Qed.

  Lemma add_up_le g h l : (forall a, In a l -> g a <= h a) -> add_up g l <= add_up h l.
  Proof. induction l; simpl; intro L; [lra | apply Rplus_le_compat; auto]. Qed.

  Lemma add_up_eq g h l : (forall a, In a l -> g a = h a) -> add_up g l = add_up h l.
  Proof. induction l; simpl; intro L; [lra | f_equal; auto]. Qed.

  Lemma add_up_plus g h l : add_up (fun a => g a + h a) l = add_up g l + add_up h l.
  Proof. induction l; simpl; lra. Qed.

  Lemma add_up_minus g h l : add_up (fun a => g a - h a) l = add_up g l - add_up h l.
  Proof. induction l; simpl; lra. Qed.

  Lemma add_up_scale (c : R) g l : add_up (fun a => c * g a) l = c * add_up g l.
  Proof. induction l; simpl; lra. Qed.

  Lemma add_up_zero g l : (forall a, In a l -> g a = 0) -> add_up g l = 0.
  Proof. induction l; simpl; intro L; [lra | rewrite L, IHl by auto; lra]. Qed.

  Lemma sum_items g d l : ∑ i ∈ [length l], g (item d l i) = add_up g l.
  Proof.
    unfold item. induction l as [| a l IH] using rev_ind; [reflexivity |].
    rewrite last_length, sum_S, add_up_app, <- IH. simpl. rewrite Nat.sub_0_r, nth_middle, Rplus_0_r.
    f_equal. apply sum_eq; intros. now rewrite app_nth1 by lia.
  Qed.

  Lemma item_in d l i : i ∈ [length l] -> In (item d l i) l.
  Proof. intro. apply nth_In. lia. Qed.

  Lemma in_item d l a : In a l -> exists i, i ∈ [length l] /\ item d l i = a.
  Proof. intros (n & L & E)%(In_nth _ _ d). exists (S n). unfold item. simpl. rewrite Nat.sub_0_r. split; [lia | easy].
  Qed.
End Lists.

Lemma add_up_map {A B} g (h : A -> B) l : add_up g (map h l) = add_up (fun a => g (h a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma add_up_flat {A B} g (h : A -> list B) l : add_up g (flat h l) = add_up (fun a => add_up g (h a)) l.
Proof. rewrite flat_eq. induction l; simpl; [| rewrite add_up_app, IHl]; reflexivity. Qed.

(** The part of a sparse sum that belongs to one id. *)
Definition part {A} key (g : A -> R) (l : list (id * A)) := add_up (fun e => if key =? fst e then g (snd e) else 0) l.

Lemma part_group {A} key (g : A -> R) l : add_up g (get [] (group l) key) = part key g l.
Proof.
  unfold part. induction l as [| e l IH] using rev_ind; [reflexivity |]. rewrite group_snoc, get_add, add_up_app. simpl.
  destruct (String.eqb_spec key (fst e)) as [<- |]; simpl; rewrite <- IH; ring.
Qed.

Lemma part_lookup {A} key (g : A -> R) d l : distinct l -> g d = 0 -> part key g l = g (lookup d l key).
Proof.
  intros N D. rewrite lookup_eq. unfold part. induction l as [| e l IH]; simpl; [lra |].
  apply NoDup_cons_iff in N as [New N]. rewrite IH by assumption.
  destruct (String.eqb_spec key (fst e)) as [-> |]; [| lra].
  destruct (search_cases d l (fst e)) as [E%(in_map fst) | [_ ->]]; [easy | lra].
Qed.

Lemma add_up_single names key (g : id -> R) : NoDup names ->
  add_up (fun v => if v =? key then g v else 0) names = if in_dec string_dec key names then g key else 0.
Proof.
  induction 1 as [| v l New N IH]; [reflexivity |]. cbn [add_up fold_right].
  fold (add_up (fun v => if v =? key then g v else 0)).
  rewrite IH. destruct (String.eqb_spec v key) as [-> |]; do 2 destruct (in_dec _ _ _); simpl in *; tauto || lra.
Qed.

Lemma add_up_parts {A} names (g : id -> A -> R) l : NoDup names -> incl (map fst l) names ->
  add_up (fun v => part v (g v) l) names = add_up (fun e => g (fst e) (snd e)) l.
Proof.
  intro N. unfold part. induction l as [| e l IH]; simpl; [intro; now apply add_up_zero |]. intros [E L]%incl_cons_inv.
  rewrite add_up_plus, IH, (add_up_single names (fst e) (fun v => g v (snd e))) by assumption.
  now destruct (in_dec _ _ _).
Qed.

Lemma add_up_support names some (g : id -> R) : NoDup names -> NoDup some -> incl some names ->
  (forall v, ~ In v some -> g v = 0) -> add_up g names = add_up g some.
Proof.
  intros N S L Z. pose proof (add_up_parts names (fun v _ => g v) (map (fun v => (v, tt)) some) N) as E.
  rewrite map_map, map_id, add_up_map in E. etransitivity; [| exact (E L)]. apply add_up_eq; intros v _.
  unfold part. rewrite add_up_map.
  rewrite (add_up_eq _ (fun w => if w =? v then g v else 0)) by (intros; now rewrite String.eqb_sym).
  rewrite (add_up_single some v (fun _ => g v)) by assumption. destruct (in_dec _ _ _); auto.
Qed.

(** * Powers by squaring, between bounds. A precision is the denominator to round to, and None is exact. *)

Definition interval := (Q * Q)%type.
Definition within (x : R) (b : interval) := fst b <= x <= snd b.

Fixpoint raise {A} (times : A -> A -> A) x n :=
  match n with
  | xH => x
  | xO m => let y := raise times x m in times y y
  | xI m => let y := raise times x m in times x (times y y)
  end.
Definition exact_power := raise Qmult.

(** For x in [0, 1], in integers over u that are rounded down. The error of a product is at most its factors' plus 1. *)
Definition power_bounds (precision : option positive) x n : interval :=
  match precision with
  | Some u =>
    let a := raise (fun a b => a * b / Zpos u)%Z (Qnum x * Zpos u / Zpos (Qden x))%Z n in (a # u, a + Zpos (n + n) # u)
  | None => let y := exact_power (reduce x) n in (y, y)
  end.

Lemma power_double (x : R) m : x ^ Pos.to_nat m~0 = x ^ Pos.to_nat m * x ^ Pos.to_nat m.
Proof. rewrite Pos2Nat.inj_xO, <- pow_add. f_equal. lia. Qed.

Lemma power_odd (x : R) m : x ^ Pos.to_nat m~1 = x * x ^ Pos.to_nat m~0.
Proof. now rewrite Pos2Nat.inj_xI, Pos2Nat.inj_xO. Qed.

Lemma exact_power_eq x n : Q2R (exact_power x n) = x ^ Pos.to_nat n.
Proof.
  unfold exact_power. induction n; cbn [raise]; rewrite ?power_odd, ?power_double, ?Q2R_mult, ?IHn; try reflexivity.
  symmetry. apply pow_1.
Qed.

(** y is in [0, 1], and exceeds a/u by at most error/u. *)
Definition near (u : positive) (a error : Z) (y : R) :=
  0 <= a # u /\ a # u <= y <= 1 /\ y <= (a # u) + IZR error * (1 # u).

Lemma floor_near u (x : Q) : 0 <= x <= 1 -> near u (Qnum x * Zpos u / Zpos (Qden x)) 1 x.
Proof.
  intros [Low High]. unfold near. rewrite Rmult_1_l, <- Q2R_plus, <- real_0. rewrite <- real_0 in Low.
  apply Rle_Qle in Low. destruct x as [p q]. generalize (Z.div_mod (p * Zpos u) (Zpos q)).
  generalize (Z.mod_pos_bound (p * Zpos u) (Zpos q)). intros.
  repeat split; try assumption; apply Qle_Rle; rewrite ?Qinv_plus_distr; unfold Qle in *; cbn [Qnum Qden] in *; nia.
Qed.

Lemma times_near u a b d e (x y : R) error : near u a d x -> near u b e y -> error = (d + e + 1)%Z ->
  near u (a * b / Zpos u) error (x * y).
Proof.
  intros A B ->. assert (P : 0 <= ((a # u) * (b # u))%Q <= 1) by (reals; unfold near in *; nra).
  apply (floor_near u) in P. rewrite Q2R_mult in P. cbn [Qmult Qnum Qden] in P.
  rewrite Pos2Z.inj_mul, Z.div_mul_cancel_r in P by easy. unfold near in *. rewrite !plus_IZR.
  revert A B P. generalize (Q2R (a * b / Zpos u # u)) (Q2R (a # u)) (Q2R (b # u)) (Q2R (1 # u)). intros c p q w A B P.
  assert (0 <= (x - p) * (1 - y) /\ 0 <= (y - q) * (1 - p)) by (split; apply Rmult_le_pos; lra).
  assert (0 <= (x - p) * y /\ 0 <= (y - q) * p /\ 0 <= (1 - x) * y) by (repeat split; apply Rmult_le_pos; lra).
  lra.
Qed.

Lemma power_within precision (x : Q) n : 0 <= x <= 1 -> within (x ^ Pos.to_nat n) (power_bounds precision x n).
Proof.
  intro X. unfold within, power_bounds. destruct precision as [u |]; cbn [fst snd].
  - apply (floor_near u) in X. set (first := (_ / Zpos (Qden x))%Z) in *.
    assert (E : near u (raise (fun a b => a * b / Zpos u)%Z first n) (2 * Zpos n - 1) (x ^ Pos.to_nat n)).
    { induction n; cbn [raise]; rewrite ?power_odd, ?power_double.
      - eapply times_near; [exact X | now apply (times_near _ _ _ _ _ _ _ _ IHn IHn) | lia].
      - apply (times_near _ _ _ _ _ _ _ _ IHn IHn). lia.
      - now rewrite pow_1. }
    assert (0 < / IZR (Zpos u)) by now apply Rinv_0_lt_compat, IZR_lt.
    replace (Zpos (n + n)) with (2 * Zpos n)%Z by lia.
    unfold near, Q2R in *. cbn [Qnum Qden] in *. rewrite minus_IZR in E. rewrite plus_IZR. lra.
  - rewrite exact_power_eq, reduce_eq. lra.
Qed.

(** * Tests, and what it means to pass them *)

Lemma bind_ok {A B} (r : result A) next (b : B) : bind r next = Ok b -> exists a, r = Ok a /\ next a = Ok b.
Proof. destruct r; try easy. eauto. Qed.

Lemma then_ok {B} r next (b : B) : (r ;; next) = Ok b -> r = Ok tt /\ next = Ok b.
Proof. now destruct r as [[] | |]. Qed.

Lemma require_ok (b : bool) w s q : (require b else Rejected w s q) = Ok tt -> b = true.
Proof. now destruct b. Qed.

Lemma every_ok {A} (l : list A) test : every l test = Ok tt -> forall a, In a l -> test a = Ok tt.
Proof. induction l; simpl; [easy |]. intros [T R]%then_ok x [<- | X]; auto. Qed.

Definition same place claimed derived :=
  require Qeq_bool claimed derived
  else Rejected "{}: claimed {}, derived {} (off by {})" [place] [claimed; derived; sub claimed derived].

Definition check_distinct {A} place (l : list (id * A)) :=
  match repeated (keys l) (Tree.empty _) with
  | None => Ok tt
  | Some k => Rejected "{}: the id {!r} is repeated" [place; k] []
  end.

(** [known] is [listed (keys m)], made once for many tests. *)
Definition check_some_of {A} place (l : list (id * A)) (known : id -> bool) :=
  check_distinct place l ;;
  every l (fun e => require known (fst e) else Rejected "{}: {!r} is unknown" [place; fst e] []).

Definition check_all_of {A B} place (l : list (id * A)) (m : list (id * B)) :=
  check_some_of place l (listed (keys m)) ;;
  let given := listed (keys l) in
  every m (fun e => require given (fst e) else Rejected "{}: the entry for {!r} is missing" [place; fst e] []).

Lemma same_ok place x y : same place x y = Ok tt -> x = y :> R.
Proof. now intros E%require_ok%eq_true. Qed.

Lemma distinct_ok {A} place (l : list (id * A)) : check_distinct place l = Ok tt -> distinct l.
Proof. unfold check_distinct. rewrite keys_eq. destruct (repeated _ _) eqn:E; [easy |]. now apply none_repeated in E.
Qed.

Lemma some_of_ok {A B} place (l : list (id * A)) (m : list (id * B)) :
  check_some_of place l (listed (keys m)) = Ok tt -> some_of l m.
Proof.
  intros [D%distinct_ok E]%then_ok. split; [assumption |]. rewrite <- (keys_eq m).
  now intros k (e & <- & X%(every_ok _ _ E)%require_ok%listed_in)%in_map_iff.
Qed.
